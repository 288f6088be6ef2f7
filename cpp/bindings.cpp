// The module, and the solver's tasks as Python sees them. engine/sirena/_core.pyi describes both.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "algebra/bindings.hpp"
#include "algebra/rational_function.hpp"
#include "bases/bindings.hpp"
#include "diagrams/bindings.hpp"
#include "eliminate/link.hpp"
#include "reconstruct/reconstruct.hpp"
#include "replay/taylor.hpp"
#include "replay/trim.hpp"
#include "watchdog/watchdog.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace sirena {
namespace {

Seeding to_seeding(const py::dict& given) {
  Seeding seeding{&Symmetries::of(given["lines"].cast<Lines>()),
                  given["dimension"].cast<int>(),
                  given["level"].cast<int>(),
                  given["kept_level"].cast<int>(),
                  given["sig_order"].cast<std::string>() == "inverse",
                  {}};
  if (!given["limits"].is_none()) {
    const auto [max_r, max_s, alpha_ini] = given["limits"].cast<std::array<int, 3>>();
    seeding.limits = {max_r, max_s, alpha_ini};
  }
  seeding.rules_above = given["rules_above"].cast<bool>();
  seeding.validate();
  return seeding;
}

using GivenPoint = std::pair<uint64_t, uint64_t>;
Point to_point(const GivenPoint& given) { return {Field(given.first), given.second % given.first}; }

Ordering to_ordering(const py::dict& given) {
  return {given["basis"].cast<std::string>() == "powers", given["top_level"].cast<int>(),
          given["max_r"].cast<int>()};
}

Bytes to_bytes(const py::buffer_info& info) {
  return {static_cast<const std::byte*>(info.ptr), size_t(info.size * info.itemsize)};
}

using Inputs = std::span<const Bytes>;

// Runs a task's work without the GIL, on the inputs' own memory.
template <class Work>
auto run_task(const py::sequence& inputs, const py::object& report, Work work) {
  std::vector<py::buffer_info> held;
  std::vector<Bytes> payloads;
  for (const py::handle& input : inputs)
    payloads.push_back(to_bytes(held.emplace_back(input.cast<py::buffer>().request())));
  Progress progress([&](double fraction) {
    const py::gil_scoped_acquire acquire;
    report(fraction);
  });
  const py::gil_scoped_release release;
  return work(Inputs(payloads), progress);
}

template <class... Fields>
py::tuple task_output(Payload& payload, Fields&&... summary) {
  return py::make_tuple(py::dict(std::forward<Fields>(summary)...), std::move(payload));
}

py::list list_blocks(const py::dict& given) {
  const Seeding seeding = to_seeding(given);
  py::list blocks;
  for (const Block& block : seeding.symmetries->blocks) {
    const BlockSize size = count_block(seeding, block);
    blocks.append(
        py::make_tuple(block.sector, block.signatures[0], block.below, size.seeds, size.integrals));
  }
  return blocks;
}

std::vector<Integral> list_integrals(const py::dict& given, int block) {
  const Seeding seeding = to_seeding(given);
  Canoniser canoniser(*seeding.symmetries, seeding.inverse_signatures);
  std::vector<Integral> integrals;
  for (int level = 1; level <= seeding.level; ++level) {
    for (const Stem& stem :
         canonical_stems(seeding, canoniser, seeding.symmetries->blocks.at(block), level)) {
      for (const Beta& beta : canoniser.monomials.of_degree(seeding.s(stem.r())))
        integrals.push_back(to_integral(seeding.family(), stem, beta));
    }
  }
  return integrals;
}

py::tuple eliminate_cut_task(const py::sequence& inputs, const py::object& report,
                             const py::dict& given, int block, const GivenPoint& point) {
  const Seeding seeding = to_seeding(given);
  Payload payload = run_task(inputs, report, [&](Inputs, Progress& progress) {
    return eliminate_cut(seeding, block, to_point(point), progress);
  });
  return task_output(payload);
}

py::tuple link_block_task(const py::sequence& inputs, const py::object& report,
                          const py::dict& given, int block, const GivenPoint& point,
                          bool with_vectors) {
  const Seeding seeding = to_seeding(given);
  auto output = run_task(inputs, report, [&](Inputs read, Progress& progress) {
    return link_block(seeding, block, to_point(point), Cut(read[0]), SolvedBlocks(read.subspan(1)),
                      with_vectors, progress);
  });
  return task_output(output.payload, "independent"_a = output.independent);
}

py::tuple cut_basis_task(const py::sequence& inputs, const py::object& report,
                         const py::dict& given, const py::dict& order, const GivenPoint& point) {
  const Seeding seeding = to_seeding(given);
  const Ordering ordering = to_ordering(order);
  Payload payload = run_task(inputs, report, [&](Inputs read, Progress& progress) {
    return find_cut_basis(seeding, ordering, to_point(point), SolvedBlock(read[0]), progress);
  });
  return task_output(payload);
}

py::tuple select_masters_task(const py::sequence& inputs, const py::object& report,
                              const py::dict& given, const py::dict& order, const GivenPoint& point,
                              size_t blocks, const py::dict& asked, bool by_target) {
  const Seeding seeding = to_seeding(given);
  const Ordering ordering = to_ordering(order);
  const Request request{asked["integrals"].cast<decltype(Request::integrals)>(),
                        asked["sums"].cast<decltype(Request::sums)>(),
                        asked["targets"].cast<decltype(Request::targets)>()};
  auto output = run_task(inputs, report, [&](Inputs read, Progress& progress) {
    const std::vector<CutBasis> bases(read.begin() + blocks, read.end());
    return select_masters(seeding, ordering, to_point(point), SolvedBlocks(read.first(blocks)),
                          bases, request, by_target, progress);
  });
  return task_output(output.payload, "masters"_a = output.masters, "numbers"_a = output.numbers,
                     "new_on_cut"_a = output.new_on_cut, "in_targets"_a = output.in_targets,
                     "by_target"_a = output.by_target);
}

py::tuple trim_task(const py::sequence& inputs, const py::object& report, const GivenPoint& point) {
  auto output = run_task(inputs, report, [&](Inputs read, Progress& progress) {
    return trim(SolvedBlocks(read.subspan(1)), Selection(read[0]), to_point(point), progress);
  });
  return task_output(output.payload, "equations"_a = output.equations, "nodes"_a = output.nodes);
}

template <class Work>
py::tuple sampling_task(const py::sequence& inputs, const py::object& report, const char* count,
                        Work work) {
  try {
    auto [payload, counted] = run_task(inputs, report, work);
    return task_output(payload, "unlucky"_a = false, py::arg(count) = counted);
  } catch (const UnluckyPoint&) {
    Payload nothing;
    return task_output(nothing, "unlucky"_a = true);
  }
}

py::tuple replay_task(const py::sequence& inputs, const py::object& report, uint64_t prime,
                      const Residues& points) {
  return sampling_task(inputs, report, "coefficients", [&](Inputs read, Progress& progress) {
    return replay(Trace(read[0]), prime, points, progress);
  });
}

py::tuple taylor_task(const py::sequence& inputs, const py::object& report,
                      const GivenPoint& point) {
  return sampling_task(inputs, report, "degree", [&](Inputs read, Progress& progress) {
    return solve_by_taylor(Trace(read[0]), to_point(point), progress);
  });
}

py::tuple reduce_rules_task(const py::sequence& inputs, const py::object& report, uint64_t prime) {
  return sampling_task(inputs, report, "degree", [&](Inputs read, Progress& progress) {
    return std::pair(reduce_rules({read.begin(), read.end()}, prime, progress), 0);
  });
}

py::tuple sample_task(const py::sequence& inputs, const py::object& report, uint64_t prime,
                      const Residues& points, const std::vector<uint32_t>& new_masters) {
  return sampling_task(inputs, report, "coefficients", [&](Inputs read, Progress& progress) {
    return sample(ModularRules(read[0]), prime, points, new_masters, progress);
  });
}

py::tuple reconstruct_task(const py::sequence& inputs, const py::object& report, size_t share,
                           size_t shares, bool continues) {
  auto output = run_task(inputs, report, [&](Inputs read, Progress& progress) {
    std::optional<RuleTexts> earlier;
    if (continues) earlier.emplace(read[1]);
    const Inputs samples = read.subspan(1 + continues);
    return reconstruct({samples.begin() + 1, samples.end()}, Sample(samples[0]), Selection(read[0]),
                       earlier, share, shares, progress);
  });
  return task_output(output.payload, "open"_a = output.open, "contradicted"_a = output.contradicted,
                     "first_prime_points"_a = output.shortfall.first_prime_points,
                     "further_prime_points"_a = output.shortfall.further_prime_points);
}

// Equal coefficients become one object, which is then parsed and printed once.
py::list read_rules(const py::buffer& payload, const py::dict& masters) {
  const py::buffer_info info = payload.request();
  const RuleTexts given(to_bytes(info));
  std::unordered_map<std::string_view, py::object> coefficients;
  py::list rules;
  for (size_t target = 0, entry = 0; target < given.masters.size(); ++target) {
    py::dict rule;
    for (uint32_t master : given.masters[target]) {
      const std::span<const char> text = given.texts[entry++];
      py::object& coefficient = coefficients[{text.data(), text.size()}];
      if (!coefficient)
        coefficient = py::cast(RationalFunction::from_canonical_text({text.begin(), text.end()}));
      rule[masters[py::int_(master)]] = coefficient;
    }
    rules.append(rule);
  }
  return rules;
}

void bind_solver(py::module_& module) {
  module.attr("CHECKPOINT_FORMAT") = kCheckpointFormat;
  module.attr("LANES") = kLanes;
  py::class_<Payload::value_type>(module, "PayloadPart", py::buffer_protocol())
      .def_buffer([](const Payload::value_type& part) {
        static const uint8_t nothing = 0;
        return py::buffer_info(
            part.size() ? reinterpret_cast<const uint8_t*>(part.data()) : &nothing,
            py::ssize_t(part.size()));
      });
  module.def("instruction_sets", &instruction_sets);
  module.def("is_prime", [](uint64_t number) { return bool(n_is_prime(number)); });
  module.def("has_triangle_rule", [](const Lines& lines, Sector sector) {
    const Family& family = Symmetries::of(lines).family;
    return !TriangleRule::basis(family, sector, IbpOperator::basis(family, sector)).empty();
  });
  module.def("block_holding", [](const Lines& lines, Sector sector, uint8_t sigma) {
    return Symmetries::of(lines).block_holding(sector, sigma);
  });
  py::register_exception<InternalError>(module, "InternalError", PyExc_AssertionError);
  module.attr("CHECKING") = kChecking;
  module.def("list_blocks", &list_blocks);
  module.def("list_integrals", &list_integrals);
  module.def("read_rules", &read_rules);
  const auto task = [&](const char* name, auto function, auto... arguments) {
    module.def(name, function, py::kw_only(), "inputs"_a, "progress"_a, arguments...);
  };
  task("eliminate_cut", &eliminate_cut_task, "seeding"_a, "block"_a, "point"_a);
  task("link_block", &link_block_task, "seeding"_a, "block"_a, "point"_a, "with_vectors"_a);
  task("find_cut_basis", &cut_basis_task, "seeding"_a, "ordering"_a, "point"_a);
  task("select_masters", &select_masters_task, "seeding"_a, "ordering"_a, "point"_a, "blocks"_a,
       "request"_a, "by_target"_a);
  task("trim", &trim_task, "point"_a);
  task("replay", &replay_task, "prime"_a, "points"_a);
  task("solve_by_taylor", &taylor_task, "point"_a);
  task("sample", &sample_task, "prime"_a, "points"_a, "new_masters"_a);
  task("reduce_rules", &reduce_rules_task, "prime"_a);
  task("reconstruct", &reconstruct_task, "share"_a, "shares"_a, "continues"_a);
}

}  // namespace
}  // namespace sirena

PYBIND11_MODULE(_core, module) {
  py::register_exception_translator([](std::exception_ptr error) {
    try {
      if (error) std::rethrow_exception(error);
    } catch (const sirena::DivisionByZero& cause) {
      PyErr_SetString(PyExc_ZeroDivisionError, cause.what());
    }
  });
  sirena::bind_rational_function(module);
  sirena::bind_bases(module);
  sirena::bind_solver(module);
  sirena::bind_diagrams(module);
  module.def("watch", sirena::watchdog::watch);
  module.def("limit_memory", sirena::watchdog::limit_memory);
  module.def("exit_when_refused_memory", sirena::watchdog::exit_when_refused_memory);
}
