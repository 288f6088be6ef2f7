// The one place where the core meets Python. engine/sirena/_core.pyi describes this module.
#include <pybind11/operators.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "algebra/factored.hpp"
#include "algebra/rational_function.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace sirena {
namespace {

// Hexadecimal, since Python limits the length of decimal integers.
Integer to_integer(const py::int_& number) {
  Integer result;
  int overflow = 0;
  fmpz_set_si(result, PyLong_AsLongAndOverflow(number.ptr(), &overflow));
  if (overflow)
    fmpz_set_str(result, py::str(number.attr("__format__")("x")).cast<std::string>().c_str(), 16);
  return result;
}

py::int_ to_python(const fmpz* number) {
  if (fmpz_fits_si(number)) return py::int_(fmpz_get_si(number));
  return py::reinterpret_steal<py::int_>(
      PyLong_FromString(digits(number, 16).c_str(), nullptr, 16));
}

Polynomial to_polynomial(const std::vector<py::int_>& coefficients) {
  Polynomial result;
  for (size_t i = coefficients.size(); i--;) {
    fmpz_poly_set_coeff_fmpz(result, i, to_integer(coefficients[i]));
  }
  return result;
}

py::list to_python(const fmpz_poly_struct* polynomial) {
  py::list result;
  for (long i = 0; i < polynomial->length; ++i) result.append(to_python(polynomial->coeffs + i));
  return result;
}

py::tuple to_python(const Factored& product) {
  py::list factors;
  for (const Factor& factor : product.factors) {
    factors.append(py::make_tuple(to_python(factor.base), factor.exponent));
  }
  return py::make_tuple(to_python(product.content), factors);
}

void bind_rational_function(py::module_& module) {
  using Self = RationalFunction;
  py::class_<Self>(module, "RationalFunction")
      .def(py::init([](const py::int_& value) {
        Ratio result;
        fmpz_poly_set_fmpz(result->num, to_integer(value));
        return Self(std::move(result));
      }))
      .def(py::init([](const std::vector<py::int_>& above, const std::vector<py::int_>& below) {
        return Self(to_polynomial(above), to_polynomial(below));
      }))
      .def_static("parse", &Self::parse)
      .def_static("from_canonical_text", &Self::from_canonical_text)
      .def_property_readonly("numerator", [](const Self& x) { return to_python(x.value()->num); })
      .def_property_readonly("denominator", [](const Self& x) { return to_python(x.value()->den); })
      .def("factors",
           [](const Self& x) {
             return py::make_tuple(to_python(split_linear_factors(x.value()->num)),
                                   to_python(factor_denominator(x.value()->den)));
           })
      .def("pole_order", &Self::pole_order, "at"_a = 3)
      .def(-py::self)
      .def(py::self + py::self)
      .def(py::self - py::self)
      .def(py::self * py::self)
      .def(py::self / py::self)
      .def(py::self == py::self)
      .def(
          "__radd__", [](const Self& x, const Self& y) { return y + x; }, py::is_operator())
      .def(
          "__rsub__", [](const Self& x, const Self& y) { return y - x; }, py::is_operator())
      .def(
          "__rmul__", [](const Self& x, const Self& y) { return y * x; }, py::is_operator())
      .def(
          "__rtruediv__", [](const Self& x, const Self& y) { return y / x; }, py::is_operator())
      .def("__pow__", &Self::power)
      .def("__bool__", [](const Self& x) { return !x.is_zero(); })
      .def("__hash__", [](const Self& x) { return py::hash(py::str(x.text())); })
      .def("__str__", &Self::text)
      .def("__repr__", [](const Self& x) { return "RationalFunction(" + x.text() + ")"; });
  py::implicitly_convertible<py::int_, Self>();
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
}
