// Reads a rational function of d back from its text.
#pragma once

#include <string_view>

#include "algebra/flint.hpp"

namespace sirena {

// Throws std::invalid_argument, with the column, on anything but integers, d, + - * / ^ and
// brackets, on division by zero, and on a value too large to be a coefficient.
Ratio parse_ratio(std::string_view text);

}  // namespace sirena
