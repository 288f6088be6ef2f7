// How a polynomial in d is factored for print. This is the one rule, for the rules' coefficients
// and for the user's: a denominator is factored fully, and a numerator loses its small linear
// factors.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "algebra/flint.hpp"

namespace sirena {

struct Factor {
  Polynomial base;  // Primitive, with a positive leading coefficient.
  int exponent;
};

struct Factored {
  Integer content;
  std::vector<Factor> factors;
};

// By degree, then by coefficients from the highest.
bool comes_before(const fmpz_poly_struct* left, const fmpz_poly_struct* right);

struct ByCoefficients {
  bool operator()(const Polynomial& left, const Polynomial& right) const {
    return comes_before(left, right);
  }
};

// The same order, except that the factor d comes first.
bool prints_before(const Factor& left, const Factor& right);

// A cheap test for the root b/a: a^n f(b/a) modulo 2^64 is zero at a root, and hardly ever
// elsewhere. It takes the coefficients modulo 2^64.
bool may_vanish(const std::vector<uint64_t>& low_words, long a, long b);
std::vector<uint64_t> low_words_of(const fmpz_poly_struct* polynomial);

// Splits off the factors a*d - b with small a and b. A full factorisation would cost more than the
// whole solve, and these are the factors that a reader looks for.
Factored split_linear_factors(const fmpz_poly_struct* polynomial);

// A full factorisation, for denominators: they are few, and their factors are the poles.
const Factored& factor_denominator(const fmpz_poly_struct* polynomial);

// The canonical text of a fraction in lowest terms, such as -2*(d^2 - 7*d + 8)/(d - 3)^2.
std::string factored_text(const fmpz_poly_struct* numerator, const fmpz_poly_struct* denominator);
std::string factored_text(const fmpz_poly_struct* numerator, const Factored& denominator);

}  // namespace sirena
