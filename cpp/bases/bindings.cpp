#include "bases/bindings.hpp"

#include <unordered_map>

#include "bases/substitution.hpp"

namespace py = pybind11;

namespace sirena {
namespace {

// Each method also returns what it had to leave out, because a value was not in Q(d).
class SubstitutionOfDicts {
 public:
  explicit SubstitutionOfDicts(const py::dict& images) {
    for (const auto [master, image] : images) {
      // A copy, so that the coefficients live as long as the pointers to them.
      const py::dict& terms = images_.emplace_back(image.attr("copy")());
      core_.set_image(number(master), read(terms));
    }
  }

  py::tuple apply(const py::dict& rule) {
    py::dict terms;
    py::list left_out;
    for (const Sum& sum : core_.collect(read(rule))) {
      const py::object& master = masters_[sum.master];
      if (!sum.in_d) {
        left_out.append(master);
      } else if (const RationalFunction* same = Substitution::unchanged(sum)) {
        // The same object again, so that its text is neither read nor written anew.
        terms[master] = py::cast(same, py::return_value_policy::reference);
      } else if (std::optional<Fraction> total = core_.total(sum)) {
        terms[master] = RationalFunction(std::move(*total));
      }
    }
    return py::make_tuple(terms, left_out);
  }

  py::tuple poles(const py::iterable& rules, const py::function& counts) {
    return highest(rules, [&](const Sum& sum, int known) {
      if (sum.in_d && Substitution::pole_bound(sum) <= known) return 0;
      if (!py::bool_(counts(masters_[sum.master]))) return kNever;
      return sum.in_d ? Substitution::pole(sum) : kLeftOut;
    });
  }

  py::tuple masters(const py::iterable& rules) {
    return highest(rules, [&](const Sum& sum, int known) {
      if (known) return 0;
      if (!sum.in_d) return kLeftOut;
      return int(bool(sum.own) + sum.products.size() == 1 || core_.total(sum));
    });
  }

 private:
  using Sum = Substitution::Sum;
  static constexpr int kNever = -1, kLeftOut = -2;

  // For each master the highest `measure(sum, highest so far)` in the rules, if that is positive.
  // A master is skipped once its measure is kNever.
  template <class Measure>
  py::tuple highest(const py::iterable& rules, Measure measure) {
    std::vector<int> found;
    py::list left_out;
    for (const py::handle rule : rules) {
      const std::span<const Sum> sums = core_.collect(read(rule.cast<py::dict>()));
      found.resize(masters_.size());
      for (const Sum& sum : sums) {
        int& known = found[sum.master];
        if (known == kNever) continue;
        const int value = measure(sum, known);
        if (value == kLeftOut) left_out.append(py::make_tuple(rule, masters_[sum.master]));
        if (value == kNever || value > known) known = value;
      }
    }
    py::dict result;
    for (size_t master = 0; master < found.size(); ++master) {
      if (found[master] > 0) result[masters_[master]] = found[master];
    }
    return py::make_tuple(result, left_out);
  }

  // A master is nearly always the same object, and its address is cheaper than its hash.
  size_t number(py::handle master) {
    if (const auto found = by_address_.find(master.ptr()); found != by_address_.end()) {
      return found->second.first;
    }
    const size_t found = numbers_.attr("setdefault")(master, masters_.size()).cast<size_t>();
    const auto held = py::reinterpret_borrow<py::object>(master);
    if (found == masters_.size()) masters_.push_back(held);
    by_address_.try_emplace(master.ptr(), found, held);
    return found;
  }

  std::vector<Substitution::Term> read(const py::dict& terms) {
    std::vector<Substitution::Term> result;
    result.reserve(terms.size());
    for (const auto [master, value] : terms) {
      const bool in_d = py::type::handle_of(value).is(kind_);
      const auto* rational = in_d ? value.cast<const RationalFunction*>() : nullptr;
      if (!rational || !rational->is_zero()) result.push_back({number(master), rational});
    }
    return result;
  }

  const py::type kind_ = py::type::of<RationalFunction>();
  std::vector<py::dict> images_;
  std::vector<py::object> masters_;
  py::dict numbers_;
  std::unordered_map<PyObject*, std::pair<size_t, py::object>> by_address_;
  Substitution core_;
};

}  // namespace

void bind_bases(py::module_& module) {
  py::class_<SubstitutionOfDicts>(module, "Substitution")
      .def(py::init<const py::dict&>())
      .def("apply", &SubstitutionOfDicts::apply)
      .def("poles", &SubstitutionOfDicts::poles)
      .def("masters", &SubstitutionOfDicts::masters);
}

}  // namespace sirena
