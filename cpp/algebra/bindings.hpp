// Rational functions of d, as Python sees them. engine/sirena/_core.pyi describes them.
#pragma once

#include <pybind11/pybind11.h>

namespace sirena {

void bind_rational_function(pybind11::module_& module);

}  // namespace sirena
