// Reads the text that factored_text writes, and no other. Users' text has its parser in Python.
//
//   text    = sum | ["-"] product ["/" factor]
//   product = factor {"*" factor}
//   factor  = number | "d" ["^" number] | "(" sum ")" ["^" number] | "(" product ")"
//
// A sum has falling powers of d and ends in a constant. No number is 0, so no factor is.
#pragma once

#include <string_view>

#include "algebra/flint.hpp"
#include "algebra/fraction.hpp"

namespace sirena {

// Throws std::invalid_argument, with the column, on other text and on an absurdly large value.
Ratio read_canonical_text(std::string_view text);

// The same value with the text's own factors as its denominator. Nothing is cancelled.
Fraction read_canonical_fraction(std::string_view text);

// Whether read_canonical_text would accept the text. It does no arithmetic, so it costs far less.
bool is_canonical_text(std::string_view text);

}  // namespace sirena
