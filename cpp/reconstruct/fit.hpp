// One coefficient in Q(d), from its values modulo several primes.
#pragma once

#include "reconstruct/poles.hpp"

namespace sirena {

// What the samples lack. Both are empty when they suffice.
struct Shortfall {
  bool first_prime_points = false;  // The degrees are not known yet.
  size_t further_prime_points = 0;  // If they are, the points that one more prime needs.
};

class Fitter {
 public:
  // The first prime has the most points, and decides the degrees.
  explicit Fitter(std::vector<Interpolator> primes)
      : primes_(std::move(primes)), poles_(primes_.at(0).field) {}

  // Proposes a fraction in lowest terms, or fails. Either way `shortfall` says what would help.
  bool fit(const std::vector<std::vector<uint64_t>>& values, Polynomial& above, Polynomial& below,
           Shortfall& shortfall);

 private:
  enum class Outcome { kGuessed, kTooFewPrimes, kInconsistent };

  Outcome fit_numerator(const ModularFraction& first,
                        const std::vector<std::vector<uint64_t>>& values, Polynomial& above,
                        Polynomial& below) const;
  bool fit_both(ModularFraction first, const std::vector<std::vector<uint64_t>>& values,
                Polynomial& above, Polynomial& below, Shortfall& shortfall) const;

  std::vector<Interpolator> primes_;
  Poles poles_;
};

}  // namespace sirena
