// Behaviour at d = 3 − 2ε.
#pragma once

#include "algebra/flint.hpp"
#include "algebra/fraction.hpp"

namespace sirena {

// The first `count` terms of a Laurent series: ε^(−pole) times a polynomial in ε over an integer.
struct Laurent {
  int pole = 0;
  long count = 0;
  Polynomial terms;
  Integer divisor;
};

// The power of d − 3 that divides the polynomial. It is 0 for the zero polynomial.
int order_at_three(const fmpz_poly_struct* polynomial);

// `count` must be positive.
Laurent expand_at_three(const Ratio& value, long count);
Laurent expand_at_three(const Fraction& value, long count);

}  // namespace sirena
