// Tells canonical text by its shape alone, at a small part of the cost of reading it.
#pragma once

#include <string_view>

namespace sirena {

// If true, parse_ratio will accept the text: every sum ends in a constant, so no denominator is
// zero, and degrees and numbers are bounded. Unusually large canonical text gives false.
bool has_canonical_shape(std::string_view text);

}  // namespace sirena
