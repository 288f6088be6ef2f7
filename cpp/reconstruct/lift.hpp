// From residues modulo a few primes to rational numbers.
#pragma once

#include "reconstruct/interpolation.hpp"

namespace sirena {

// The images of one polynomial with rational coefficients, joined by the Chinese remainder theorem.
class Lift {
 public:
  Lift() { fmpz_one(modulus_); }

  void add(const Field& field, const ModularPolynomial& image);
  // The likeliest polynomial, as `whole` over `divisor`; false if no guess stands out.
  // A guess may still be wrong, so the caller verifies it.
  bool guess(Polynomial& whole, Integer& divisor) const;

 private:
  std::vector<Integer> residues_;
  Integer modulus_;
};

}  // namespace sirena
