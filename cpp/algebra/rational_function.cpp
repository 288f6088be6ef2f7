#include "algebra/rational_function.hpp"

#include <charconv>

#include "algebra/factored.hpp"
#include "algebra/parse.hpp"

namespace sirena {
namespace {

int multiplicity(const fmpz_poly_struct* polynomial, long root) {
  Polynomial rest;
  Integer point, value;
  fmpz_poly_set(rest, polynomial);
  fmpz_set_si(point, root);
  for (int count = 0;; ++count) {
    fmpz_poly_evaluate_fmpz(value, rest, point);
    if (rest->length == 0 || !fmpz_is_zero(value)) return count;
    fmpz_poly_derivative(rest, rest);
  }
}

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

RationalFunction RationalFunction::parse(std::string_view text) {
  return RationalFunction(parse_ratio(text));
}

RationalFunction RationalFunction::from_canonical_text(std::string text) {
  RationalFunction result;
  result.text_ = std::move(text);
  return result;
}

const Ratio& RationalFunction::value() const {
  if (!value_) value_ = parse_ratio(text_);
  return *value_;
}

const std::string& RationalFunction::text() const {
  if (text_.empty()) text_ = factored_text(value()->num, value()->den);
  return text_;
}

bool RationalFunction::is_zero() const {
  return value_ ? fmpz_poly_q_is_zero(*value_) : text_ == "0";
}

int RationalFunction::pole_order(long point) const {
  // Canonical text shows d − 3 as a factor of its own, so it need not be read in full.
  if (!value_ && point == 3) {
    constexpr std::string_view kFactor = "(d - 3)";
    const size_t start = text_.find(kFactor), end = start + kFactor.size();
    if (start == std::string::npos) return text_ == "d - 3" ? -1 : 0;
    int power = 1;
    if (text_[end] == '^') std::from_chars(&text_[end + 1], text_.data() + text_.size(), power);
    return text_.find('/') < start ? power : -power;
  }
  return multiplicity(value()->den, point) - multiplicity(value()->num, point);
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

}  // namespace sirena
