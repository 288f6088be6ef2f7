#include "algebra/factored.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>

namespace sirena {
namespace {

constexpr long kLargestSlope = 6;
constexpr size_t kCachedDenominators = 1 << 16;

// Divides by a*d - b if that leaves no remainder.
bool divide_linear(Polynomial& polynomial, long a, long b) {
  const long degree = polynomial->length - 1;
  Polynomial quotient;
  fmpz_poly_fit_length(quotient, degree);
  _fmpz_poly_set_length(quotient, degree);
  Integer carry;
  fmpz_set(carry, polynomial->coeffs + degree);
  for (long i = degree; i--;) {
    if (a > 1 && fmpz_fdiv_ui(carry, a)) return false;
    fmpz_divexact_ui(quotient->coeffs + i, carry, a);
    fmpz_mul_si(carry, quotient->coeffs + i, b);
    fmpz_add(carry, carry, polynomial->coeffs + i);
  }
  if (!fmpz_is_zero(carry)) return false;
  polynomial = std::move(quotient);
  return true;
}

void append_sum(std::string& text, const fmpz_poly_struct* polynomial) {
  Integer size;
  for (long power = polynomial->length; power--;) {
    const fmpz* coefficient = polynomial->coeffs + power;
    if (fmpz_is_zero(coefficient)) continue;
    if (power + 1 < polynomial->length) text += fmpz_sgn(coefficient) < 0 ? " - " : " + ";
    fmpz_abs(size, coefficient);
    if (power == 0 || !fmpz_is_one(size)) text += digits(size) + (power ? "*" : "");
    if (power) text += 'd';
    if (power > 1) text += '^' + std::to_string(power);
  }
}

// Appends the product without its sign, and returns how many factors it has.
int append_product(std::string& text, const Factored& product) {
  int count = 0;
  if (!fmpz_is_pm1(product.content) || product.factors.empty()) {
    Integer size;
    fmpz_abs(size, product.content);
    text += digits(size);
    ++count;
  }
  for (const Factor& factor : product.factors) {
    if (count++) text += '*';
    const bool bare = fmpz_is_zero(factor.base->coeffs);
    if (!bare) text += '(';
    append_sum(text, factor.base);
    if (!bare) text += ')';
    if (factor.exponent > 1) text += '^' + std::to_string(factor.exponent);
  }
  return count;
}

}  // namespace

bool comes_before(const fmpz_poly_struct* left, const fmpz_poly_struct* right) {
  if (left->length != right->length) return left->length < right->length;
  for (long i = left->length; i--;) {
    if (int sign = fmpz_cmp(left->coeffs + i, right->coeffs + i)) return sign < 0;
  }
  return false;
}

bool prints_before(const Factor& left, const Factor& right) {
  const bool left_bare = fmpz_is_zero(left.base->coeffs);
  if (left_bare != bool(fmpz_is_zero(right.base->coeffs))) return left_bare;
  return comes_before(left.base, right.base);
}

bool may_vanish(const std::vector<uint64_t>& low_words, long a, long b) {
  uint64_t value = 0, scale = 1;
  for (size_t i = low_words.size(); i--; scale *= a) value = value * b + low_words[i] * scale;
  return value == 0;
}

std::vector<uint64_t> low_words_of(const fmpz_poly_struct* polynomial) {
  std::vector<uint64_t> words(polynomial->length);
  for (size_t i = 0; i < words.size(); ++i) {
    const fmpz value = polynomial->coeffs[i];
    words[i] = value;
    if (COEFF_IS_MPZ(value)) {
      words[i] = mpz_getlimbn(COEFF_TO_PTR(value), 0) * mpz_sgn(COEFF_TO_PTR(value));
    }
  }
  return words;
}

Factored split_linear_factors(const fmpz_poly_struct* polynomial) {
  Factored result;
  if (polynomial->length == 0) return result;
  Polynomial rest;
  fmpz_poly_content(result.content, polynomial);
  if (fmpz_sgn(fmpz_poly_lead(polynomial)) < 0) fmpz_neg(result.content, result.content);
  fmpz_poly_scalar_divexact_fmpz(rest, polynomial, result.content);

  std::vector<uint64_t> low_words = low_words_of(rest);
  const auto split = [&](long a, long b) {
    int exponent = 0;
    while (rest->length > 1 && may_vanish(low_words, a, b) && divide_linear(rest, a, b)) {
      low_words = low_words_of(rest);
      ++exponent;
    }
    if (!exponent) return;
    Polynomial base;
    fmpz_poly_set_coeff_si(base, 1, a);
    fmpz_poly_set_coeff_si(base, 0, -b);
    result.factors.push_back({std::move(base), exponent});
  };
  split(1, 0);
  // Larger indices give both a higher degree and larger roots.
  const long reach = 24 + 3 * polynomial->length;
  for (long b = 1; b <= reach && rest->length > 2; ++b) {
    if (fmpz_fdiv_ui(rest->coeffs, b)) continue;
    for (long a = 1; a <= kLargestSlope; ++a) {
      if (a > 1 && (std::gcd(a, b) > 1 || fmpz_fdiv_ui(fmpz_poly_lead(rest), a))) continue;
      split(a, b);
      split(a, -b);
    }
  }
  if (rest->length > 1) {
    const auto same = std::ranges::find_if(
        result.factors, [&](const Factor& factor) { return fmpz_poly_equal(factor.base, rest); });
    if (same != result.factors.end()) {
      ++same->exponent;
    } else {
      result.factors.push_back({std::move(rest), 1});
    }
  }
  std::ranges::sort(result.factors, prints_before);
  return result;
}

const Factored& factor_denominator(const fmpz_poly_struct* polynomial) {
  thread_local std::unordered_map<std::string, Factored> cache;
  std::string key;
  for (long i = 0; i < polynomial->length; ++i) key += digits(polynomial->coeffs + i) + ',';
  if (const auto found = cache.find(key); found != cache.end()) return found->second;
  if (cache.size() > kCachedDenominators) cache.clear();

  Factored result = split_linear_factors(polynomial);
  if (!result.factors.empty() && result.factors.back().base->length > 2) {
    fmpz_poly_factor_t parts;
    fmpz_poly_factor_init(parts);
    fmpz_poly_factor(parts, result.factors.back().base);
    result.factors.pop_back();
    for (long i = 0; i < parts->num; ++i) {
      result.factors.push_back({Polynomial(), int(parts->exp[i])});
      fmpz_poly_primitive_part(result.factors.back().base, parts->p + i);
    }
    fmpz_poly_factor_clear(parts);
    std::ranges::sort(result.factors, prints_before);
  }
  return cache.emplace(std::move(key), std::move(result)).first->second;
}

std::string factored_text(const fmpz_poly_struct* numerator, const fmpz_poly_struct* denominator) {
  return factored_text(numerator, factor_denominator(denominator));
}

std::string factored_text(const fmpz_poly_struct* numerator, const Factored& denominator) {
  const Factored above = split_linear_factors(numerator);
  const bool whole = fmpz_is_one(denominator.content) && denominator.factors.empty();
  std::string text = fmpz_sgn(above.content) < 0 ? "-" : "";
  if (whole && fmpz_is_one(above.content) && above.factors.size() == 1 &&
      above.factors[0].exponent == 1) {
    append_sum(text, above.factors[0].base);
    return text;
  }
  append_product(text, above);
  if (whole) return text;
  std::string below;
  const bool several = append_product(below, denominator) > 1;
  return several ? text + "/(" + below + ')' : text + '/' + below;
}

}  // namespace sirena
