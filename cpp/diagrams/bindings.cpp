#include "diagrams/bindings.hpp"

#include <pybind11/stl.h>

#include "diagrams/expansion.hpp"
#include "diagrams/scanner.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace sirena {
namespace {

py::tuple expand_task(const py::sequence&, const py::object& report, const py::dict& given) {
  diagrams::Job job;
  const auto read = [&]<class Field>(const char* name, Field& field) {
    field = given[name].cast<Field>();
  };
  read("lines", job.lines);
  read("symbols", job.symbols);
  read("direction_products", job.direction_products);
  read("along_bath", job.along_bath);
  read("soft_parts", job.soft_parts);
  read("diagrams", job.diagrams);
  Progress progress([&](double fraction) {
    const py::gil_scoped_acquire acquire;
    report(fraction);
  });
  std::string text;
  {
    const py::gil_scoped_release release;
    text = diagrams::expand(job, progress);
  }
  return py::make_tuple(py::dict(), py::bytes(text));
}

}  // namespace

void bind_diagrams(py::module_& module) {
  using diagrams::TermScanner;
  py::class_<TermScanner>(module, "TermScanner")
      .def(py::init<std::string>())
      .def("scan",
           [](TermScanner& scanner, size_t at, size_t most) {
             const TermScanner::Run run = scanner.scan(at, most);
             return py::make_tuple(run.numbers, run.products, run.starts, run.end);
           })
      .def("number", [](const TermScanner& scanner, int n) { return scanner.numbers.at(n); })
      .def("product", [](const TermScanner& scanner, int n) { return scanner.products.at(n); })
      .def("span",
           [](const TermScanner& scanner, int n) {
             return std::pair(scanner.factors.at(n).start, scanner.factors.at(n).end);
           })
      .def("exclude",
           [](TermScanner& scanner, int n) { scanner.factors.at(n).is_excluded = true; });
  module.def("expand_diagrams", &expand_task, py::kw_only(), "inputs"_a, "progress"_a, "job"_a);
}

}  // namespace sirena
