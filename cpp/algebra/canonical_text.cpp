#include "algebra/canonical_text.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <string>

namespace sirena {
namespace {

// Both count the numerator and the denominator together, multiplied out.
constexpr long kHighestDegree = 8000;
constexpr long kMostDigits = 200'000;

class TextReader {
 public:
  // Unless it `computes`, it only checks the text, and the polynomials mean nothing.
  TextReader(std::string_view text, bool computes) : text_(text), computes_(computes) {}

  Ratio whole() {
    Ratio result;
    if (text_.find('(') == text_.npos && text_.find(' ') != text_.npos) {
      fmpz_poly_swap(result->num, sum());
    } else {
      const bool negative = take("-");
      fmpz_poly_swap(result->num, product());
      if (negative) fmpz_poly_neg(result->num, result->num);
      if (take("/")) fmpz_poly_swap(result->den, at_product() ? bracketed_product() : factor());
    }
    require(at_ == text_.size());
    if (computes_) fmpz_poly_q_canonicalise(result);
    return result;
  }

 private:
  void require(bool condition) const {
    if (condition) return;
    throw std::invalid_argument("column " + std::to_string(at_ + 1) +
                                " is not part of a canonical coefficient of modest size");
  }

  bool take(std::string_view expected) {
    if (!text_.substr(at_).starts_with(expected)) return false;
    at_ += expected.size();
    return true;
  }

  std::string_view number() {
    const size_t start = at_;
    while (at_ < text_.size() && text_[at_] >= '0' && text_[at_] <= '9') ++at_;
    require(at_ > start && text_[start] != '0');
    return text_.substr(start, at_ - start);
  }

  long exponent() {
    if (!take("^")) return 1;
    const std::string_view written = number();
    require(written.size() <= 4);
    long value = 0;
    std::from_chars(written.data(), written.data() + written.size(), value);
    return value;
  }

  // Reads d^n, a number or, in a sum, a number times d^n. Returns n.
  long term(Polynomial& total, bool negative, bool in_sum) {
    const std::string_view written = text_.substr(at_).starts_with('d') ? "" : number();
    const bool has_d = written.empty() ? take("d") : in_sum && take("*d");
    const long power = has_d ? exponent() : 0;
    degree_ = std::max(degree_, power);
    digits_ = std::max(digits_, long(written.size()) + 1);
    if (computes_) {
      Integer value;
      fmpz_set_str(value, written.empty() ? "1" : std::string(written).c_str(), 10);
      if (negative) fmpz_neg(value, value);
      fmpz_poly_set_coeff_fmpz(total, power, value);
    }
    return power;
  }

  Polynomial sum() {
    Polynomial total;
    for (long power = term(total, false, true); power > 0;) {
      const bool negative = take(" - ");
      require(negative || take(" + "));
      const long lower = term(total, negative, true);
      require(lower < power);
      power = lower;
    }
    return total;
  }

  Polynomial factor() {
    Polynomial value;
    long power = 1;
    degree_ = digits_ = 0;
    if (take("(")) {
      value = sum();
      require(take(")"));
      power = exponent();
    } else {
      term(value, false, false);
    }
    total_degree_ += power * degree_;
    total_digits_ += power * digits_;
    require(total_degree_ <= kHighestDegree && total_digits_ <= kMostDigits);
    if (power > 1) fmpz_poly_pow(value, value, power);
    return value;
  }

  Polynomial product() {
    Polynomial total = factor();
    while (take("*")) fmpz_poly_mul(total, total, factor());
    return total;
  }

  // In a bracket that holds a sum, a space comes before any further bracket.
  bool at_product() const {
    if (!text_.substr(at_).starts_with('(')) return false;
    const size_t next = text_.find_first_of(" ()", at_ + 1);
    return next != text_.npos && text_[next] != ' ';
  }

  Polynomial bracketed_product() {
    take("(");
    Polynomial value = product();
    require(take(")"));
    return value;
  }

  std::string_view text_;
  bool computes_;
  size_t at_ = 0;
  long degree_ = 0, digits_ = 0;  // Of the factor that is being read.
  long total_degree_ = 0, total_digits_ = 0;
};

}  // namespace

Ratio read_canonical_text(std::string_view text) { return TextReader(text, true).whole(); }

bool is_canonical_text(std::string_view text) {
  try {
    TextReader(text, false).whole();
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace sirena
