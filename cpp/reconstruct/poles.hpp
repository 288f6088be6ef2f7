// Denominators are nearly always products of a few small factors a d − b. One prime then gives the
// exact denominator, and further primes need points for the numerator only.
#pragma once

#include <set>

#include "reconstruct/interpolation.hpp"

namespace sirena {

class Poles {
 public:
  explicit Poles(const Field& field) : field_(field) {}

  // A guess at the primitive polynomial with this monic image. What is left after the linear
  // factors must have small coefficients.
  bool recognise(ModularPolynomial image, Polynomial& exact);

 private:
  struct Root {
    long a, b;
    uint64_t residue;
  };

  bool divide(const Root& root, ModularPolynomial& image, Polynomial& exact) const;

  Field field_;
  std::vector<Root> known_;  // A root that divides moves one place forward.
  std::set<ModularPolynomial> without_roots_;
};

}  // namespace sirena
