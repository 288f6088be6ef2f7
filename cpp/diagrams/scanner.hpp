// Cuts terms such as -3/2*p.q^2*f(x)*g into their numbers and factors. It gives nothing a meaning.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace sirena::diagrams {

// Numbers the distinct texts or lists that it is given.
class Numbering {
 public:
  // And whether it is new.
  std::pair<int, bool> place(const std::string& key) {
    const auto [entry, is_new] = places_.try_emplace(key, int(places_.size()));
    return {entry->second, is_new};
  }

 private:
  std::unordered_map<std::string, int> places_;
};

class TermScanner {
 public:
  // One entry for each term, and the place after the last.
  struct Run {
    std::vector<int> numbers, products;
    std::vector<size_t> starts;
    size_t end;
  };
  struct Factor {
    size_t start, end;  // Where it first stands.
    bool is_excluded = false;
  };

  // One byte for each character. A character beyond ASCII is a `?`, and ends a run.
  explicit TermScanner(std::string text) : text_(std::move(text)) {}

  Run scan(size_t at, size_t most);

  std::vector<std::array<int64_t, 2>> numbers;
  std::vector<std::vector<int>> products;
  std::vector<Factor> factors;

 private:
  using End = std::optional<size_t>;

  char operator[](size_t at) const { return at < text_.size() ? text_[at] : '\0'; }
  size_t after_spaces(size_t at) const;
  End after_times(size_t at) const;
  End after_whole(size_t at, int64_t& value) const;
  End after_name(size_t at) const;
  End after_arguments(size_t at) const;
  End after_bracket(size_t at) const;
  End after_factor(size_t at) const;
  bool ends_term(size_t at) const;
  End term(size_t at, Run& run);

  std::string text_;
  Numbering number_places_, product_places_, factor_places_;
};

}  // namespace sirena::diagrams
