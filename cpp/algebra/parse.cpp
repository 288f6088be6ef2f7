#include "algebra/parse.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace sirena {
namespace {

constexpr int kDeepest = 16;
constexpr long kHighestDegree = 4000;
constexpr long kMostBits = 1 << 17;

// Kept out of lowest terms while reading, so that a coefficient costs one gcd.
struct Fraction {
  Polynomial above, below;
  Fraction() { fmpz_poly_one(below); }
};

class Parser {
 public:
  explicit Parser(std::string_view text) : text_(text) {}

  Ratio whole() {
    Fraction value = sum(0);
    peek();
    if (at_ < text_.size()) fail("unexpected character");
    Ratio result;
    fmpz_poly_swap(result->num, value.above);
    fmpz_poly_swap(result->den, value.below);
    fmpz_poly_q_canonicalise(result);
    return result;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(cause + " at column " + std::to_string(at_ + 1) +
                                " of a rational function of d");
  }

  char peek() {
    while (at_ < text_.size() && text_[at_] == ' ') ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(char expected) { return peek() == expected && ++at_; }

  void check_size(const Polynomial& value, long exponent = 1) const {
    if ((value->length - 1) * exponent > kHighestDegree ||
        std::labs(fmpz_poly_max_bits(value)) * exponent > kMostBits) {
      fail("too large a value");
    }
  }

  void multiply(Polynomial& value, const Polynomial& factor) const {
    if (fmpz_poly_is_one(factor)) return;
    fmpz_poly_mul(value, value, factor);
    check_size(value);
  }

  Fraction sum(int depth) {
    if (depth > kDeepest) fail("brackets nested too deeply");
    const bool negative = take('-');
    Fraction total = product(depth);
    if (negative) fmpz_poly_neg(total.above, total.above);
    while (peek() == '+' || peek() == '-') {
      const auto add = text_[at_++] == '+' ? fmpz_poly_add : fmpz_poly_sub;
      Fraction term = product(depth);
      multiply(total.above, term.below);
      multiply(term.above, total.below);
      multiply(total.below, term.below);
      add(total.above, total.above, term.above);
    }
    return total;
  }

  Fraction product(int depth) {
    Fraction total = power(depth);
    while (peek() == '*' || peek() == '/') {
      const bool divide = text_[at_++] == '/';
      const Fraction factor = power(depth);
      if (divide && factor.above->length == 0) fail("division by zero");
      multiply(total.above, divide ? factor.below : factor.above);
      multiply(total.below, divide ? factor.above : factor.below);
    }
    return total;
  }

  Fraction power(int depth) {
    Fraction base = atom(depth);
    if (!take('^')) return base;
    const Integer exponent = integer();
    if (fmpz_cmp_si(exponent, kHighestDegree) > 0) fail("too large an exponent");
    for (Polynomial* part : {&base.above, &base.below}) {
      check_size(*part, fmpz_get_si(exponent));
      fmpz_poly_pow(*part, *part, fmpz_get_ui(exponent));
    }
    return base;
  }

  Fraction atom(int depth) {
    Fraction value;
    if (take('(')) {
      value = sum(depth + 1);
      if (!take(')')) fail("missing )");
    } else if (take('d')) {
      fmpz_poly_set_coeff_si(value.above, 1, 1);
    } else {
      fmpz_poly_set_fmpz(value.above, integer());
    }
    return value;
  }

  Integer integer() {
    peek();
    const size_t start = at_;
    while (at_ < text_.size() && text_[at_] >= '0' && text_[at_] <= '9') ++at_;
    if (at_ == start) fail("expected a number");
    const std::string written(text_.substr(start, at_ - start));
    Integer value;
    if (written.size() < 19) {
      fmpz_set_si(value, std::stol(written));
    } else {
      fmpz_set_str(value, written.c_str(), 10);
    }
    return value;
  }

  std::string_view text_;
  size_t at_ = 0;
};

}  // namespace

Ratio parse_ratio(std::string_view text) { return Parser(text).whole(); }

}  // namespace sirena
