#include "algebra/laurent.hpp"

#include <flint/fmpq_poly.h>

#include <unordered_map>

namespace sirena {
namespace {

// A polynomial at d = 3 − 2ε is ε^order times `rest`, which does not vanish at ε = 0.
struct NearThree {
  int order = 0;
  Polynomial rest;

  NearThree() = default;

  // Keeps `count` terms of `rest`. Each division by d − 3 leaves the next one as its remainder.
  NearThree(const fmpz_poly_struct* polynomial, long count) {
    fmpz_poly_set(rest, polynomial);
    Integer scale;
    fmpz_one(scale);
    for (long n = 0; n < rest->length && n < order + count; ++n) {
      fmpz* term = rest->coeffs + n;
      for (fmpz* x = rest->coeffs + rest->length - 1; x > term; --x) fmpz_addmul_ui(x - 1, x, 3);
      fmpz_mul(term, term, scale);
      fmpz_mul_si(scale, scale, -2);
      if (n == order && fmpz_is_zero(term)) ++order;
    }
    fmpz_poly_truncate(rest, order + count);
    fmpz_poly_shift_right(rest, rest, order);
  }
};

Laurent quotient(const NearThree& above, const NearThree& below, long count) {
  Laurent result{below.order - above.order, count, {}, {}};
  if (count == 1) {
    result.terms = above.rest;
    fmpz_set(result.divisor, below.rest->coeffs);
    if (fmpz_sgn(result.divisor) < 0) fmpz_poly_neg(result.terms, result.terms);
    fmpz_abs(result.divisor, result.divisor);
    return result;
  }
  fmpq_poly_t series, divisor;
  fmpq_poly_init(series);
  fmpq_poly_init(divisor);
  fmpq_poly_set_fmpz_poly(series, above.rest);
  fmpq_poly_set_fmpz_poly(divisor, below.rest);
  fmpq_poly_div_series(series, series, divisor, count);
  fmpq_poly_get_numerator(result.terms, series);
  fmpz_set(result.divisor, fmpq_poly_denref(series));
  fmpq_poly_clear(series);
  fmpq_poly_clear(divisor);
  return result;
}

const NearThree& whole_expansion(const Irreducible* factor) {
  thread_local std::unordered_map<const Irreducible*, NearThree> known;
  return known.try_emplace(factor, factor->base, factor->base->length).first->second;
}

}  // namespace

int order_at_three(const fmpz_poly_struct* polynomial) {
  // Most polynomials do not vanish there, and their value modulo 2^64 shows that.
  return may_vanish(low_words_of(polynomial), 1, 3) ? NearThree(polynomial, 1).order : 0;
}

Laurent expand_at_three(const Ratio& value, long count) {
  return quotient({value->num, count}, {value->den, count}, count);
}

Laurent expand_at_three(const Fraction& value, long count) {
  NearThree below;
  fmpz_poly_set_fmpz(below.rest, value.denominator.content);
  for (const auto [factor, exponent] : value.denominator.powers) {
    const NearThree& part = whole_expansion(factor);
    below.order += exponent * part.order;
    for (int n = 0; n < exponent; ++n) fmpz_poly_mullow(below.rest, below.rest, part.rest, count);
  }
  return quotient({value.numerator, count}, below, count);
}

}  // namespace sirena
