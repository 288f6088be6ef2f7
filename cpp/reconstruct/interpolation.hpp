// From values at many d to polynomials and fractions modulo one prime.
#pragma once

#include <optional>
#include <vector>

#include "algebra/field.hpp"

namespace sirena {

// Lowest power first, with no leading zero.
using ModularPolynomial = std::vector<ulong>;

struct ModularFraction {
  ModularPolynomial above, below;  // The denominator is monic.
};

uint64_t evaluate(const Field& field, std::span<const ulong> polynomial, uint64_t point);
ModularPolynomial reduce(const Field& field, const fmpz_poly_struct* polynomial);
// Divides by d − root if that leaves no remainder.
bool divide_root(const Field& field, ModularPolynomial& polynomial, uint64_t root);

// All coefficients share their points, so the Lagrange basis is worked out once.
class Interpolator {
 public:
  Interpolator(uint64_t prime, std::vector<uint64_t> distinct_points);

  ModularPolynomial polynomial(std::span<const uint64_t> values) const;
  // The simplest fraction through the values, if it has a point to spare.
  std::optional<ModularFraction> fraction(std::span<const uint64_t> values) const;

  const Field field;
  const std::vector<uint64_t> points;

 private:
  ModularPolynomial vanishing_;     // The product of d − point over all points.
  std::vector<uint64_t> lagrange_;  // By power, then by point.
};

}  // namespace sirena
