// An exact element of Q(d).
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "algebra/flint.hpp"

namespace sirena {

struct DivisionByZero : std::domain_error {
  DivisionByZero() : std::domain_error("division by zero") {}
};

// Immutable. It holds its value, its canonical text or both, and derives one from the other on
// demand: most coefficients of a large result are printed and never computed with.
class RationalFunction {
 public:
  explicit RationalFunction(Ratio value) : value_(std::move(value)) {}
  RationalFunction(const Polynomial& numerator, const Polynomial& denominator);

  // Reads sums, products, quotients and powers of integers and d.
  static RationalFunction parse(std::string_view text);
  // For text that factored_text wrote; it is not read until its value is needed.
  static RationalFunction from_canonical_text(std::string text);

  const Ratio& value() const;
  const std::string& text() const;
  bool is_zero() const;
  // The power of 1/(d - point) that leads there; negative at a zero.
  int pole_order(long point) const;

  RationalFunction operator-() const;
  RationalFunction operator+(const RationalFunction& other) const;
  RationalFunction operator-(const RationalFunction& other) const;
  RationalFunction operator*(const RationalFunction& other) const;
  RationalFunction operator/(const RationalFunction& other) const;
  RationalFunction power(long exponent) const;
  bool operator==(const RationalFunction& other) const;

 private:
  RationalFunction() = default;

  mutable std::optional<Ratio> value_;
  mutable std::string text_;
};

}  // namespace sirena
