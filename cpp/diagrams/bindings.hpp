// The expansion of diagrams, as Python sees it. engine/sirena/_core.pyi describes it.
#pragma once

#include <pybind11/pybind11.h>

namespace sirena {

void bind_diagrams(pybind11::module_& module);

}  // namespace sirena
