#include "algebra/canonical_text.hpp"

#include <algorithm>
#include <charconv>
#include <map>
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
    fmpz_poly_swap(result->num, numerator());
    denominator([&] { fmpz_poly_mul(result->den, result->den, factor()); });
    if (computes_) fmpz_poly_q_canonicalise(result);
    return result;
  }

  Fraction fraction() {
    Fraction result{numerator(), {}};
    computes_ = false;
    denominator([&] {
      const size_t start = at_;
      factor();
      const std::string_view written = text_.substr(start, at_ - start);
      if (written[0] == '(' || written[0] == 'd')
        return result.denominator.multiply(known(written));
      fmpz_mul(result.denominator.content, result.denominator.content, integer(written));
    });
    return result;
  }

 private:
  // The same few factors stand in all denominators, so each is read once. The GIL guards this.
  static const Denominator& known(std::string_view written) {
    static auto& factors = *new std::map<std::string, Denominator, std::less<>>;
    if (const auto found = factors.find(written); found != factors.end()) return found->second;
    return factors.emplace(written, Denominator(TextReader(written, true).factor())).first->second;
  }

  static Integer integer(std::string_view written) {
    Integer value;
    long word = 0;
    if (std::from_chars(written.begin(), written.end(), word).ec == std::errc()) {
      fmpz_set_si(value, word);
    } else {
      fmpz_set_str(value, std::string(written).c_str(), 10);
    }
    return value;
  }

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
      Integer value = integer(written.empty() ? "1" : written);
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

  Polynomial numerator() {
    if (text_.find('(') == text_.npos && text_.find(' ') != text_.npos) {
      Polynomial total = sum();
      require(at_ == text_.size());
      return total;
    }
    const bool negative = take("-");
    Polynomial total = factor();
    while (take("*")) fmpz_poly_mul(total, total, factor());
    if (negative) fmpz_poly_neg(total, total);
    return total;
  }

  // In a bracket that holds a sum, a space comes before any further bracket.
  bool at_product() const {
    if (!text_.substr(at_).starts_with('(')) return false;
    const size_t next = text_.find_first_of(" ()", at_ + 1);
    return next != text_.npos && text_[next] != ' ';
  }

  // Reads the rest of the text, and calls `read_factor` at each factor of a denominator.
  template <class ReadFactor>
  void denominator(ReadFactor read_factor) {
    if (take("/")) {
      const bool several = at_product() && take("(");
      read_factor();
      while (several && take("*")) read_factor();
      require(!several || take(")"));
    }
    require(at_ == text_.size());
  }

  std::string_view text_;
  bool computes_;
  size_t at_ = 0;
  long degree_ = 0, digits_ = 0;  // Of the factor that is being read.
  long total_degree_ = 0, total_digits_ = 0;
};

}  // namespace

Ratio read_canonical_text(std::string_view text) { return TextReader(text, true).whole(); }

Fraction read_canonical_fraction(std::string_view text) {
  return TextReader(text, true).fraction();
}

bool is_canonical_text(std::string_view text) {
  try {
    TextReader(text, false).whole();
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace sirena
