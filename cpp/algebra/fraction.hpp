// An element of Q(d) whose denominator is kept factored.
//
// The denominators of a result are made of a few dozen factors. With those known, a common
// denominator is a maximum of exponents, and nothing needs a gcd of polynomials.
#pragma once

#include <vector>

#include "algebra/factored.hpp"
#include "algebra/flint.hpp"

namespace sirena {

// There is one object for each polynomial, so addresses identify them. They are never freed, and
// are made only while the GIL is held.
struct Irreducible {
  Polynomial base;  // Primitive, with a positive leading coefficient.
  double bits;      // norm_bits(base)
};

// At least the binary logarithm of the sum of the coefficients' sizes. For a product of
// polynomials, the factors' values add up to a bound on every coefficient.
double norm_bits(const fmpz_poly_struct* polynomial);

struct Denominator {
  struct Power {
    const Irreducible* factor;
    int exponent;
  };

  Integer content;            // Positive.
  std::vector<Power> powers;  // By rising address of the factor, with positive exponents.

  Denominator() { fmpz_one(content); }
  // The polynomial's leading coefficient must be positive.
  explicit Denominator(const fmpz_poly_struct* polynomial);

  void multiply(const Denominator& other);
  // Becomes the least common multiple.
  void include(const Denominator& other);
  // The quotient by one of its divisors.
  Denominator over(const Denominator& divisor) const;

  double bits() const;
  Polynomial expanded() const;
  Factored factored() const;
};

struct Fraction {
  Polynomial numerator;
  Denominator denominator;
};

}  // namespace sirena
