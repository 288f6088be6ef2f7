#include "algebra/rational_function.hpp"

#include <flint/fmpq_poly.h>

#include <charconv>
#include <map>

#include "algebra/canonical_text.hpp"
#include "algebra/factored.hpp"

namespace sirena {
namespace {

// A polynomial at d = 3 − 2ε is ε^order times `rest`, which does not vanish at ε = 0.
struct NearThree {
  int order = 0;
  Polynomial rest;

  explicit NearThree(const fmpz_poly_struct* polynomial) {
    Integer number;
    fmpz_set_si(number, 3);
    fmpz_poly_taylor_shift(rest, polynomial, number);
    fmpz_one(number);
    for (long n = 0; n < rest->length; ++n, fmpz_mul_si(number, number, -2)) {
      fmpz_mul(rest->coeffs + n, rest->coeffs + n, number);
    }
    while (order < rest->length && fmpz_is_zero(rest->coeffs + order)) ++order;
    fmpz_poly_shift_right(rest, rest, order);
  }
};

int order_at_three(const fmpz_poly_struct* polynomial) {
  // Most polynomials do not vanish there, and one evaluation shows that.
  Integer three, value;
  fmpz_set_si(three, 3);
  fmpz_poly_evaluate_fmpz(value, polynomial, three);
  return fmpz_is_zero(value) ? NearThree(polynomial).order : 0;
}

struct ByCoefficients {
  bool operator()(const Polynomial& left, const Polynomial& right) const {
    return comes_before(left, right);
  }
};

RationalFunction apply(void (*operation)(fmpz_poly_q_struct*, const fmpz_poly_q_struct*,
                                         const fmpz_poly_q_struct*),
                       const RationalFunction& left, const RationalFunction& right) {
  Ratio result;
  operation(result, left.value(), right.value());
  return RationalFunction(std::move(result));
}

}  // namespace

RationalFunction::RationalFunction(const Polynomial& numerator, const Polynomial& denominator)
    : value_(Ratio()) {
  if (denominator->length == 0) throw DivisionByZero();
  fmpz_poly_set((*value_)->num, numerator);
  fmpz_poly_set((*value_)->den, denominator);
  fmpz_poly_q_canonicalise(*value_);
}

RationalFunction RationalFunction::from_canonical_text(std::string text) {
  RationalFunction result;
  result.text_ = std::move(text);
  return result;
}

const Ratio& RationalFunction::value() const {
  if (!value_) value_ = is_zero() ? Ratio() : read_canonical_text(text_);
  return *value_;
}

const std::string& RationalFunction::text() const {
  if (text_.empty()) text_ = factored_text(value()->num, value()->den);
  return text_;
}

bool RationalFunction::is_zero() const {
  return value_ ? fmpz_poly_q_is_zero(*value_) : text_ == "0";
}

bool RationalFunction::is_one() const {
  return value_ ? fmpz_poly_q_is_one(*value_) : text_ == "1";
}

int RationalFunction::pole_order() const {
  // Canonical text shows d − 3 as a factor of its own, so no arithmetic is needed.
  if (!text_.empty()) {
    constexpr std::string_view kFactor = "(d - 3)";
    const size_t start = text_.find(kFactor), end = start + kFactor.size();
    if (start == std::string::npos) return text_ == "d - 3" ? -1 : 0;
    int power = 1;
    if (text_[end] == '^') std::from_chars(&text_[end + 1], text_.data() + text_.size(), power);
    return text_.find('/') < start ? power : -power;
  }
  return order_at_three(value()->den) - order_at_three(value()->num);
}

Ratio RationalFunction::series(long count) const {
  Ratio result;
  if (count < 1) return result;
  fmpq_poly_t above, below;
  fmpq_poly_init(above);
  fmpq_poly_init(below);
  fmpq_poly_set_fmpz_poly(above, NearThree(value()->num).rest);
  fmpq_poly_set_fmpz_poly(below, NearThree(value()->den).rest);
  fmpq_poly_div_series(above, above, below, count);
  fmpq_poly_get_numerator(result->num, above);
  fmpz_poly_set_fmpz(result->den, fmpq_poly_denref(above));
  fmpq_poly_clear(above);
  fmpq_poly_clear(below);
  return result;
}

RationalFunction RationalFunction::operator-() const {
  Ratio result;
  fmpz_poly_q_neg(result, value());
  return RationalFunction(std::move(result));
}

RationalFunction RationalFunction::operator+(const RationalFunction& other) const {
  return apply(fmpz_poly_q_add, *this, other);
}

RationalFunction RationalFunction::operator-(const RationalFunction& other) const {
  return apply(fmpz_poly_q_sub, *this, other);
}

RationalFunction RationalFunction::operator*(const RationalFunction& other) const {
  return apply(fmpz_poly_q_mul, *this, other);
}

RationalFunction RationalFunction::operator/(const RationalFunction& other) const {
  if (other.is_zero()) throw DivisionByZero();
  return apply(fmpz_poly_q_div, *this, other);
}

RationalFunction RationalFunction::power(long exponent) const {
  Ratio result = value();
  if (exponent < 0) {
    if (is_zero()) throw DivisionByZero();
    fmpz_poly_q_inv(result, result);
  }
  fmpz_poly_q_pow(result, result, exponent < 0 ? -ulong(exponent) : ulong(exponent));
  return RationalFunction(std::move(result));
}

bool RationalFunction::operator==(const RationalFunction& other) const {
  if (!text_.empty() && text_ == other.text_) return true;
  return fmpz_poly_q_equal(value(), other.value());
}

RationalFunction sum_of_products(std::span<const Product> products) {
  std::map<Polynomial, Polynomial, ByCoefficients> numerators;
  Polynomial above, below, shared;
  for (const auto& [left, right] : products) {
    fmpz_poly_mul(above, left->value()->num, right->value()->num);
    fmpz_poly_mul(below, left->value()->den, right->value()->den);
    Polynomial& numerator = numerators[below];
    fmpz_poly_add(numerator, numerator, above);
  }
  Ratio total;
  for (const auto& [denominator, numerator] : numerators) {
    fmpz_poly_gcd(shared, total->den, denominator);
    fmpz_poly_div(above, total->den, shared);
    fmpz_poly_mul(above, above, numerator);
    fmpz_poly_div(below, denominator, shared);
    fmpz_poly_mul(total->den, total->den, below);
    fmpz_poly_mul(total->num, total->num, below);
    fmpz_poly_add(total->num, total->num, above);
  }
  fmpz_poly_q_canonicalise(total);
  return RationalFunction(std::move(total));
}

}  // namespace sirena
