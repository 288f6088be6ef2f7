#include "algebra/bindings.hpp"

#include <pybind11/operators.h>
#include <pybind11/stl.h>

#include "algebra/canonical_text.hpp"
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

py::dict read_canonical_texts(const py::iterable& texts) {
  py::dict values;
  for (const py::handle text : texts) {
    if (!PyUnicode_Check(text.ptr()) || !PyUnicode_IS_ASCII(text.ptr())) continue;
    std::string written = text.cast<std::string>();
    if (is_canonical_text(written))
      values[text] = RationalFunction::from_canonical_text(std::move(written));
  }
  return values;
}

py::object linear_combination(const std::vector<std::pair<py::object, py::dict>>& terms) {
  const py::type kind = py::type::of<RationalFunction>();
  py::dict places, sums;
  std::vector<std::vector<Product>> products;
  for (const auto& [scale, vector] : terms) {
    if (!py::type::handle_of(scale).is(kind)) return py::none();
    const auto* left = scale.cast<const RationalFunction*>();
    for (const auto [key, value] : vector) {
      if (!py::type::handle_of(value).is(kind)) return py::none();
      const py::int_ next(products.size());
      const py::handle place = PyDict_SetDefault(places.ptr(), key.ptr(), next.ptr());
      if (!place) throw py::error_already_set();
      if (place.cast<size_t>() == products.size()) products.emplace_back();
      products[place.cast<size_t>()].emplace_back(left, value.cast<const RationalFunction*>());
    }
  }
  for (const auto [key, place] : places) {
    const std::vector<Product>& summed = products[place.cast<size_t>()];
    const auto [left, right] = summed[0];
    if (summed.size() == 1 && (left->is_one() || right->is_one())) {
      // The same object again, so that its text is neither read nor written anew.
      const RationalFunction* same = left->is_one() ? right : left;
      if (!same->is_zero()) sums[key] = py::cast(same, py::return_value_policy::reference);
    } else if (RationalFunction total = sum_of_products(summed); !total.is_zero()) {
      sums[key] = std::move(total);
    }
  }
  return sums;
}

}  // namespace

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
      .def_static("from_canonical_text", &Self::from_canonical_text)
      .def_property_readonly("numerator", [](const Self& x) { return to_python(x.value()->num); })
      .def_property_readonly("denominator", [](const Self& x) { return to_python(x.value()->den); })
      .def("factor_lists",
           [](const Self& x) {
             return py::make_tuple(to_python(split_linear_factors(x.value()->num)),
                                   to_python(factor_denominator(x.value()->den)));
           })
      .def("pole_order", &Self::pole_order)
      .def("series",
           [](const Self& x, long count) {
             const Ratio terms = x.series(count);
             return py::make_tuple(to_python(terms->num), to_python(terms->den->coeffs));
           })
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
  module.def("read_canonical_texts", &read_canonical_texts);
  module.def("linear_combination", &linear_combination);
}

}  // namespace sirena
