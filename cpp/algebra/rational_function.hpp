// An exact element of Q(d).
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "algebra/flint.hpp"
#include "algebra/fraction.hpp"
#include "algebra/laurent.hpp"

namespace sirena {

struct DivisionByZero : std::domain_error {
  DivisionByZero() : std::domain_error("division by zero") {}
};

// Immutable. It is made from a ratio of polynomials, a Fraction or its canonical text, and derives
// the other forms on demand: most coefficients of a large result are printed and never computed
// with. Since it keeps them, it must not be used by two threads at once.
class RationalFunction {
 public:
  explicit RationalFunction(Ratio value) : value_(std::move(value)) {}
  // The fraction must be in lowest terms.
  explicit RationalFunction(Fraction value)
      : fraction_(std::make_shared<Fraction>(std::move(value))) {}
  RationalFunction(const Polynomial& numerator, const Polynomial& denominator);

  // For text that factored_text wrote; it is not read until its value is needed.
  static RationalFunction from_canonical_text(std::string text);

  const Ratio& value() const;
  const Fraction& fraction() const;
  const std::string& text() const;
  bool is_zero() const;
  bool is_one() const;
  // The power of 1/(d − 3) that leads at d = 3. It is negative at a zero.
  int pole_order() const;
  // At d = 3 − 2ε: the first `count` terms from the leading one, as a polynomial in ε over an
  // integer.
  Ratio series(long count) const;
  // The same with at least `count` terms, which it keeps. For short series of a rule's coefficient.
  const Laurent& laurent(long count) const;

  RationalFunction operator-() const;
  RationalFunction operator+(const RationalFunction& other) const;
  RationalFunction operator-(const RationalFunction& other) const;
  RationalFunction operator*(const RationalFunction& other) const;
  RationalFunction operator/(const RationalFunction& other) const;
  RationalFunction power(long exponent) const;
  bool operator==(const RationalFunction& other) const;

 private:
  RationalFunction() = default;
  int find_pole_order() const;

  mutable std::optional<Ratio> value_;
  mutable std::shared_ptr<const Fraction> fraction_;
  mutable std::string text_;
  mutable std::optional<int> pole_order_;
  mutable std::shared_ptr<const Laurent> laurent_;
};

using Product = std::pair<const RationalFunction*, const RationalFunction*>;

// Products with one denominator are added as polynomials, and the sum is cancelled once.
RationalFunction sum_of_products(std::span<const Product> products);

}  // namespace sirena
