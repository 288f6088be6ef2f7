#include "algebra/fraction.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace sirena {
namespace {

const Irreducible* irreducible(const Polynomial& base) {
  static auto& known = *new std::map<Polynomial, Irreducible, ByCoefficients>;
  auto found = known.find(base);
  if (found == known.end()) found = known.emplace(base, Irreducible{base, norm_bits(base)}).first;
  return &found->second;
}

using Powers = std::vector<Denominator::Power>;

// Each factor gets `combine` of its two exponents, of which a missing one is zero.
template <class Combine>
Powers merged(const Powers& left, const Powers& right, Combine combine) {
  Powers result;
  result.reserve(left.size() + right.size());
  for (auto x = left.begin(), y = right.begin(); x != left.end() || y != right.end();) {
    const bool left_first =
        y == right.end() || (x != left.end() && std::less()(x->factor, y->factor));
    const Irreducible* factor = left_first ? x->factor : y->factor;
    const int first = x != left.end() && x->factor == factor ? x++->exponent : 0;
    const int second = left_first ? 0 : y++->exponent;
    if (const int exponent = combine(first, second)) result.push_back({factor, exponent});
  }
  return result;
}

}  // namespace

double norm_bits(const fmpz_poly_struct* polynomial) {
  const long largest = std::abs(fmpz_poly_max_bits(polynomial));
  if (largest > 900) return largest + std::log2(polynomial->length);
  double sum = 0;
  for (long i = 0; i < polynomial->length; ++i) sum += std::abs(fmpz_get_d(polynomial->coeffs + i));
  // The margin is far above the rounding errors.
  return sum ? std::log2(sum) + 1e-6 : 0;
}

Denominator::Denominator(const fmpz_poly_struct* polynomial) {
  const Factored& product = factor_denominator(polynomial);
  content = product.content;
  for (const Factor& factor : product.factors) {
    powers = merged(powers, {{irreducible(factor.base), factor.exponent}}, std::plus());
  }
}

void Denominator::multiply(const Denominator& other) {
  fmpz_mul(content, content, other.content);
  powers = merged(powers, other.powers, std::plus());
}

void Denominator::include(const Denominator& other) {
  if (!fmpz_divisible(content, other.content)) fmpz_lcm(content, content, other.content);
  powers = merged(powers, other.powers, std::ranges::max);
}

Denominator Denominator::over(const Denominator& divisor) const {
  Denominator result;
  fmpz_divexact(result.content, content, divisor.content);
  result.powers = merged(powers, divisor.powers, std::minus());
  return result;
}

double Denominator::bits() const {
  double sum = fmpz_bits(content);
  for (const auto [factor, exponent] : powers) sum += exponent * factor->bits;
  return sum;
}

Polynomial Denominator::expanded() const {
  Polynomial result;
  fmpz_poly_set_fmpz(result, content);
  for (const auto [factor, exponent] : powers) {
    for (int n = 0; n < exponent; ++n) fmpz_poly_mul(result, result, factor->base);
  }
  return result;
}

Factored Denominator::factored() const {
  Factored result{content, {}};
  result.factors.reserve(powers.size());
  for (const auto [factor, exponent] : powers) result.factors.push_back({factor->base, exponent});
  std::ranges::sort(result.factors, prints_before);
  return result;
}

}  // namespace sirena
