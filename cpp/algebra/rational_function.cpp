#include "algebra/rational_function.hpp"

#include <charconv>
#include <map>

#include "algebra/canonical_text.hpp"
#include "algebra/factored.hpp"

namespace sirena {
namespace {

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
  // An empty `text_` means that there is none, so the reader refuses this one at once.
  if (text.empty()) read_canonical_text(text);
  RationalFunction result;
  result.text_ = std::move(text);
  return result;
}

const Ratio& RationalFunction::value() const {
  if (value_) return *value_;
  if (!text_.empty()) return value_.emplace(is_zero() ? Ratio() : read_canonical_text(text_));
  Ratio result;
  fmpz_poly_set(result->num, fraction_->numerator);
  fmpz_poly_swap(result->den, fraction_->denominator.expanded());
  return value_.emplace(std::move(result));
}

const Fraction& RationalFunction::fraction() const {
  if (fraction_) return *fraction_;
  Fraction result;
  if (!text_.empty() && !is_zero()) {
    result = read_canonical_fraction(text_);
  } else {
    fmpz_poly_set(result.numerator, value()->num);
    result.denominator = Denominator(value()->den);
  }
  return *(fraction_ = std::make_shared<Fraction>(std::move(result)));
}

const std::string& RationalFunction::text() const {
  if (text_.empty()) {
    text_ = fraction_ ? factored_text(fraction_->numerator, fraction_->denominator.factored())
                      : factored_text(value()->num, value()->den);
  }
  return text_;
}

bool RationalFunction::is_zero() const {
  if (value_) return fmpz_poly_q_is_zero(*value_);
  return text_.empty() ? fmpz_poly_is_zero(fraction_->numerator) : text_ == "0";
}

bool RationalFunction::is_one() const {
  if (value_) return fmpz_poly_q_is_one(*value_);
  if (!text_.empty()) return text_ == "1";
  const Denominator& below = fraction_->denominator;
  return fmpz_poly_is_one(fraction_->numerator) && below.powers.empty() &&
         fmpz_is_one(below.content);
}

int RationalFunction::pole_order() const {
  if (!pole_order_) pole_order_ = find_pole_order();
  return *pole_order_;
}

int RationalFunction::find_pole_order() const {
  // Canonical text shows d − 3 as a factor of its own, so no arithmetic is needed.
  if (!text_.empty()) {
    constexpr std::string_view kFactor = "(d - 3)";
    const size_t start = text_.find(kFactor), end = start + kFactor.size();
    if (start == std::string::npos) return text_ == "d - 3" ? -1 : 0;
    int power = 1;
    if (text_[end] == '^') std::from_chars(&text_[end + 1], text_.data() + text_.size(), power);
    return text_.find('/') < start ? power : -power;
  }
  if (value_) return order_at_three(value()->den) - order_at_three(value()->num);
  for (const auto [factor, exponent] : fraction_->denominator.powers) {
    if (order_at_three(factor->base)) return exponent;
  }
  return -order_at_three(fraction_->numerator);
}

Ratio RationalFunction::series(long count) const {
  Ratio result;
  if (count < 1) return result;
  Laurent found = expand_at_three(value(), count);
  fmpz_poly_swap(result->num, found.terms);
  fmpz_poly_set_fmpz(result->den, found.divisor);
  fmpz_poly_q_canonicalise(result);
  return result;
}

const Laurent& RationalFunction::laurent(long count) const {
  if (!laurent_ || laurent_->count < count) {
    laurent_ = std::make_shared<Laurent>(expand_at_three(fraction(), count));
  }
  return *laurent_;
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
