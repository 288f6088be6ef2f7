#include "algebra/shape.hpp"

namespace sirena {
namespace {

constexpr size_t kLongestText = 2000;
constexpr int kMostFactors = 31;

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool whole() {
    if (attempt([&] { return sum() && rest_.empty(); })) return true;
    take("-");
    if (!product()) return false;
    if (take("/") && !attempt([&] { return factor(); }) && !(take("(") && product() && take(")")))
      return false;
    return rest_.empty();
  }

 private:
  template <class Part>
  bool attempt(Part part) {
    const std::string_view before = rest_;
    if (part()) return true;
    rest_ = before;
    return false;
  }

  bool take(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }

  bool number(size_t most_digits = kLongestText) {
    size_t count = 0;
    while (count < rest_.size() && rest_[count] >= '0' && rest_[count] <= '9') ++count;
    if (!count || count > most_digits || rest_[0] == '0') return false;
    rest_.remove_prefix(count);
    return true;
  }

  bool power_of_d() {
    if (!take("d")) return false;
    if (!take("^")) return true;
    is_linear_ = false;
    return number(2);
  }

  bool term_and_sign() {
    if (number() && !take("*")) return false;
    return power_of_d() && (take(" + ") || take(" - "));
  }

  bool sum() {
    is_linear_ = true;
    if (!term_and_sign()) return false;
    while (attempt([&] { return term_and_sign(); })) is_linear_ = false;
    return number();
  }

  bool factor() {
    if (!take("(")) return number() || power_of_d();
    return sum() && take(")") && (!take("^") || (is_linear_ && number(1)));
  }

  bool product() {
    for (int count = 0; count < kMostFactors; ++count) {
      if (!factor()) return false;
      if (!take("*")) return true;
    }
    return false;
  }

  std::string_view rest_;
  bool is_linear_ = false;
};

}  // namespace

bool has_canonical_shape(std::string_view text) {
  return text.size() <= kLongestText && Scanner(text).whole();
}

}  // namespace sirena
