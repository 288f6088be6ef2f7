#include "bases/bindings.hpp"

#include <pybind11/stl.h>

#include <atomic>
#include <deque>
#include <future>
#include <unordered_map>

#include "bases/substitution.hpp"

namespace py = pybind11;

namespace sirena {
namespace {

// Each method also returns what it had to leave out, because a value was not in Q(d). No
// coefficient of a rule or an image may be zero.
class SubstitutionOfDicts {
 public:
  explicit SubstitutionOfDicts(const py::dict& images) {
    for (const auto [master, image] : images) {
      // A copy, so that the coefficients live as long as the pointers to them.
      const py::dict& terms = held_.emplace_back(image.attr("copy")());
      const size_t replaced = number(master);
      images_.emplace_back(replaced, read(terms));
    }
    add_cores(1);
  }

  // The GIL is held throughout, since no Python code may touch a coefficient meanwhile.
  py::list apply(const std::vector<py::dict>& given, size_t threads) {
    std::vector<Terms> rules;
    for (const py::dict& rule : given) cores_[0].prepare(rules.emplace_back(read(rule)));
    std::vector<std::vector<NewTerm>> found(rules.size());
    std::atomic<size_t> next = 0;
    const auto work = [&](Substitution& core) {
      for (size_t n; (n = next++) < rules.size();) found[n] = new_terms(core, rules[n]);
    };
    threads = std::min(threads, rules.size());
    add_cores(threads);
    std::vector<std::future<void>> others;
    for (size_t n = 1; n < threads; ++n) {
      // Where no thread can be started, the work is deferred, and this thread does it all.
      others.push_back(std::async([&, n] {
        work(cores_[n]);
        flint_cleanup();
      }));
    }
    work(cores_[0]);
    for (std::future<void>& other : others) other.get();
    py::list results;
    for (std::vector<NewTerm>& terms : found) results.append(to_python(terms));
    return results;
  }

  py::tuple poles(const py::iterable& rules, const py::function& counts) {
    return highest(rules, counts, [](const Sum& sum, int known) {
      return Substitution::pole_bound(sum) > known ? Substitution::pole(sum) : 0;
    });
  }

  py::tuple masters(const py::iterable& rules, const py::function& counts) {
    return highest(rules, counts, [&](const Sum& sum, int known) {
      return int(known || bool(sum.own) + sum.products.size() == 1 || cores_[0].total(sum));
    });
  }

 private:
  using Sum = Substitution::Sum;
  using Terms = std::vector<Substitution::Term>;

  // With neither `same` nor `total`, it is left out.
  struct NewTerm {
    size_t master;
    const RationalFunction* same = nullptr;
    std::optional<Fraction> total = {};
  };

  void add_cores(size_t count) {
    while (cores_.size() < count) {
      Substitution& core = cores_.emplace_back();
      for (const auto& [master, image] : images_) core.set_image(master, image);
    }
  }

  static std::vector<NewTerm> new_terms(Substitution& core, const Terms& rule) {
    std::vector<NewTerm> terms;
    for (const Sum& sum : core.collect(rule)) {
      if (!sum.in_d) {
        terms.push_back({sum.master});
      } else if (const RationalFunction* same = Substitution::unchanged(sum)) {
        terms.push_back({sum.master, same});
      } else if (std::optional<Fraction> total = core.total(sum)) {
        terms.push_back({sum.master, nullptr, std::move(total)});
      }
    }
    return terms;
  }

  py::tuple to_python(std::vector<NewTerm>& terms) const {
    py::dict rule;
    py::list left_out;
    for (auto& [number, same, total] : terms) {
      const py::object& master = masters_[number];
      if (same) {
        // The same object again, so that its text is neither read nor written anew.
        rule[master] = py::cast(same, py::return_value_policy::reference);
      } else if (total) {
        rule[master] = RationalFunction(std::move(*total));
      } else {
        left_out.append(master);
      }
    }
    return py::make_tuple(rule, left_out);
  }

  // For each master that counts, the highest `measure(sum, highest so far)`, if it is positive.
  template <class Measure>
  py::tuple highest(const py::iterable& rules, const py::function& counts, Measure measure) {
    constexpr int kNotAsked = -2, kDoesNotCount = -1;
    std::vector<int> found;
    py::list left_out;
    for (const py::handle rule : rules) {
      const std::span<const Sum> sums = cores_[0].collect(read(rule.cast<py::dict>()));
      found.resize(masters_.size(), kNotAsked);
      for (const Sum& sum : sums) {
        int& known = found[sum.master];
        if (known == kNotAsked) known = py::bool_(counts(masters_[sum.master])) ? 0 : kDoesNotCount;
        if (known == kDoesNotCount) continue;
        if (sum.in_d) {
          known = std::max(known, measure(sum, known));
        } else {
          left_out.append(py::make_tuple(rule, masters_[sum.master]));
        }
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

  Terms read(const py::dict& terms) {
    Terms result;
    result.reserve(terms.size());
    for (const auto [master, value] : terms) {
      const bool in_d = py::type::handle_of(value).is(kind_);
      result.push_back({number(master), in_d ? value.cast<const RationalFunction*>() : nullptr});
    }
    return result;
  }

  const py::type kind_ = py::type::of<RationalFunction>();
  std::vector<py::dict> held_;
  std::vector<std::pair<size_t, Terms>> images_;
  std::vector<py::object> masters_;
  py::dict numbers_;
  std::unordered_map<PyObject*, std::pair<size_t, py::object>> by_address_;
  std::deque<Substitution> cores_;  // One for each thread.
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
