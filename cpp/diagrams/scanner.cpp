#include "diagrams/scanner.hpp"

#include <string_view>

namespace sirena::diagrams {
namespace {

constexpr size_t kMostDigits = 18, kLongestFactor = 2000, kShortBracket = 10;
constexpr int kDeepestFactor = 4;

bool is_digit(char x) { return '0' <= x && x <= '9'; }
bool is_letter(char x) { return ('a' <= x && x <= 'z') || ('A' <= x && x <= 'Z'); }

template <class Container>
std::string bytes_of(const Container& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof values[0]};
}

}  // namespace

size_t TermScanner::after_spaces(size_t at) const {
  while ((*this)[at] == ' ' || (*this)[at] == '\n') ++at;
  return at;
}

// In the first column, a * may begin a comment.
TermScanner::End TermScanner::after_times(size_t at) const {
  at = after_spaces(at);
  return (*this)[at] == '*' && (*this)[at - 1] != '\n' ? End(after_spaces(at + 1)) : End();
}

TermScanner::End TermScanner::after_whole(size_t at, int64_t& value) const {
  if (!is_digit((*this)[at]) || (*this)[at] == '0') return {};
  value = 0;
  for (size_t digits = 0; digits < kMostDigits && is_digit((*this)[at]); ++digits)
    value = 10 * value + ((*this)[at++] - '0');
  return at;
}

// FORM's own names end in _. Before a minus, that would begin the indices of an integral.
TermScanner::End TermScanner::after_name(size_t at) const {
  if (!is_letter((*this)[at])) return {};
  while (is_letter((*this)[at]) || is_digit((*this)[at])) ++at;
  return at + ((*this)[at] == '_' && (*this)[at + 1] != '-');
}

TermScanner::End TermScanner::after_arguments(size_t start) const {
  int depth = 0;
  for (size_t at = start; at < start + kLongestFactor && depth <= kDeepestFactor;) {
    const char x = (*this)[at++];
    if (x == ';' || x == '?' || !x) break;
    depth += (x == '(' || x == '[') - (x == ')' || x == ']');
    if (!depth) return at;
  }
  return {};
}

// A bracket that comes often, such as (D - 1) or (-I*TC[p]). Any other sum is worth scanning
// itself.
TermScanner::End TermScanner::after_bracket(size_t start) const {
  const End end = after_arguments(start);
  if (!end || *end - start <= kShortBracket) return end;
  for (End at = start + 2; at; at = (*this)[*at] == '[' ? after_arguments(*at) : End(*at + 1)) {
    if (*at >= *end) return (*this)[start + 1] == '-' ? end : End();
    if ((*this)[*at] == '+' || (*this)[*at] == '-') break;
  }
  return {};
}

TermScanner::End TermScanner::after_factor(size_t at) const {
  End end = after_name(at);
  if (!end) {
    end = (*this)[at] == '(' ? after_bracket(at) : End();
  } else if ((*this)[*end] == '.') {
    end = after_name(*end + 1);
  } else if ((*this)[*end] == '(' || (*this)[*end] == '[') {
    end = after_arguments(*end);
  }
  if (!end || (*this)[*end] != '^') return end;
  int64_t exponent;
  return after_whole(*end + 1 + ((*this)[*end + 1] == '-'), exponent);
}

bool TermScanner::ends_term(size_t at) const {
  at = after_spaces(at);
  if ((*this)[at] == '-') return (*this)[at + 1] != '-' && (*this)[at + 1] != '>';
  return at == text_.size() || std::string_view("+);,]}").find((*this)[at]) != std::string::npos;
}

TermScanner::End TermScanner::term(size_t start, Run& run) {
  const char sign = (*this)[start];
  End at = sign == '+' || sign == '-' ? after_spaces(start + 1) : start;
  std::array<int64_t, 2> number{1, 1};
  if (is_digit((*this)[*at])) {
    at = after_whole(*at, number[0]);
    if (at && (*this)[*at] == '/') at = after_whole(after_spaces(*at + 1), number[1]);
    if (!at || !(at = after_times(*at))) return {};
  }
  if (sign == '-') number[0] = -number[0];

  std::vector<std::array<size_t, 2>> spans;
  for (; at; at = after_times(spans.back()[1])) {
    const End end = after_factor(*at);
    if (!end) return {};
    spans.push_back({*at, *end});
  }
  if (!ends_term(spans.back()[1])) return {};

  std::vector<int> product;
  for (const auto [begin, end] : spans) {
    const auto [place, is_new] = factor_places_.place(text_.substr(begin, end - begin));
    if (is_new) factors.push_back({begin, end});
    if (factors[place].is_excluded) return {};
    product.push_back(place);
  }
  const auto [number_place, is_new_number] = number_places_.place(bytes_of(number));
  const auto [product_place, is_new_product] = product_places_.place(bytes_of(product));
  if (is_new_number) numbers.push_back(number);
  if (is_new_product) products.push_back(product);
  run.numbers.push_back(number_place);
  run.products.push_back(product_place);
  run.starts.push_back(start);
  return spans.back()[1];
}

TermScanner::Run TermScanner::scan(size_t at, size_t most) {
  Run run{{}, {}, {}, at};
  while (run.starts.size() < most) {
    const End end = term(after_spaces(run.end), run);
    if (!end) break;
    run.end = *end;
  }
  return run;
}

}  // namespace sirena::diagrams
