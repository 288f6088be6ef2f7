#include "reconstruct/fit.hpp"

#include "reconstruct/lift.hpp"

namespace sirena {
namespace {

void cancel_content(Polynomial& above, Polynomial& below) {
  Integer common, other;
  fmpz_poly_content(common, below);
  if (fmpz_is_one(common)) return;
  fmpz_poly_content(other, above);
  fmpz_gcd(common, common, other);
  fmpz_poly_scalar_divexact_fmpz(above, above, common);
  fmpz_poly_scalar_divexact_fmpz(below, below, common);
}

size_t unknowns(const ModularFraction& fraction) {
  return fraction.above.size() + fraction.below.size();
}

}  // namespace

bool Fitter::fit(const std::vector<std::vector<uint64_t>>& values, Polynomial& above,
                 Polynomial& below, Shortfall& shortfall) {
  shortfall = {};
  std::optional<ModularFraction> first = primes_[0].fraction(values[0]);
  if (!first) {
    shortfall.first_prime_points = true;
    return false;
  }
  Outcome outcome = Outcome::kInconsistent;
  if (poles_.recognise(first->below, below)) {
    shortfall.further_prime_points = first->above.size() + 1;
    outcome = fit_numerator(*first, values, above, below);
  }
  const bool guessed = outcome == Outcome::kInconsistent
                           ? fit_both(std::move(*first), values, above, below, shortfall)
                           : outcome == Outcome::kGuessed;
  if (guessed) cancel_content(above, below);
  return guessed;
}

Fitter::Outcome Fitter::fit_numerator(const ModularFraction& first,
                                      const std::vector<std::vector<uint64_t>>& values,
                                      Polynomial& above, Polynomial& below) const {
  Lift lift;
  ModularPolynomial image = first.above;
  const Field& first_field = primes_[0].field;
  const uint64_t lead = fmpz_fdiv_ui(fmpz_poly_lead(below), first_field.prime());
  for (uint64_t& coefficient : image) coefficient = first_field.multiply(coefficient, lead);
  lift.add(first_field, image);

  for (size_t k = 1; k < primes_.size(); ++k) {
    const Interpolator& prime = primes_[k];
    if (prime.points.size() <= first.above.size()) continue;
    const ModularPolynomial denominator = reduce(prime.field, below);
    std::vector<uint64_t> scaled = values[k];
    for (size_t i = 0; i < scaled.size(); ++i) {
      scaled[i] =
          prime.field.multiply(scaled[i], evaluate(prime.field, denominator, prime.points[i]));
    }
    image = prime.polynomial(scaled);
    if (image.size() > first.above.size()) return Outcome::kInconsistent;
    lift.add(prime.field, image);
  }
  Integer divisor;
  if (!lift.guess(above, divisor)) return Outcome::kTooFewPrimes;
  fmpz_poly_scalar_mul_fmpz(below, below, divisor);
  return Outcome::kGuessed;
}

// An unlucky prime lowers a degree, so only the primes with the highest degrees count.
bool Fitter::fit_both(ModularFraction best, const std::vector<std::vector<uint64_t>>& values,
                      Polynomial& above, Polynomial& below, Shortfall& shortfall) const {
  Lift numerator, denominator;
  numerator.add(primes_[0].field, best.above);
  denominator.add(primes_[0].field, best.below);
  size_t too_few = 0;
  for (size_t k = 1; k < primes_.size(); ++k) {
    std::optional<ModularFraction> image = primes_[k].fraction(values[k]);
    if (!image) too_few = std::max(too_few, primes_[k].points.size());
    if (!image || unknowns(*image) < unknowns(best)) continue;
    if (unknowns(*image) > unknowns(best)) {
      best = *image;
      numerator = denominator = Lift();
    }
    numerator.add(primes_[k].field, image->above);
    denominator.add(primes_[k].field, image->below);
  }
  shortfall.further_prime_points = std::max(unknowns(best), too_few + 1);
  Integer above_divisor, below_divisor;
  if (!numerator.guess(above, above_divisor) || !denominator.guess(below, below_divisor))
    return false;
  fmpz_poly_scalar_mul_fmpz(above, above, below_divisor);
  fmpz_poly_scalar_mul_fmpz(below, below, above_divisor);
  return true;
}

}  // namespace sirena
