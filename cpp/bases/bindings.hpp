// The change of basis, as Python sees it. engine/sirena/_core.pyi describes it.
#pragma once

#include <pybind11/pybind11.h>

namespace sirena {

void bind_bases(pybind11::module_& module);

}  // namespace sirena
