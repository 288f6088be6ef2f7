#include "diagrams/sum.hpp"

#include <algorithm>
#include <stdexcept>

namespace sirena::diagrams {

Number number(int64_t above, int64_t below) {
  Number value;
  fmpq_set_si(value, below < 0 ? -above : above, ulong(below < 0 ? -below : below));
  return value;
}

Variables::Variables(int loop_count, int direction_count, int symbol_count)
    : loops(loop_count),
      lines(loop_count * (loop_count + 1) / 2),
      directions(direction_count),
      symbols(symbol_count) {}

uint32_t& Sum::slot(MonomialView key) {
  uint64_t hash = 0;
  for (size_t at = 0; at < width_; at += 8) {
    uint64_t word;
    std::memcpy(&word, key.data() + at, 8);
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    hash ^= hash >> 29;
  }
  for (size_t index = hash * 0xBF58476D1CE4E5B9 >> 32;; ++index) {
    uint32_t& found = slots_[index & (slots_.size() - 1)];
    if (!found || monomial(found - 1) == key) return found;
  }
}

Number& Sum::entry(MonomialView key) {
  if (2 * size() >= slots_.size()) {
    width_ = key.size();
    slots_.assign(std::max<size_t>(16, 4 * size()), 0);
    for (size_t term = 0; term < size(); ++term) slot(monomial(term)) = uint32_t(term + 1);
  }
  uint32_t& found = slot(key);
  if (!found) {
    if (size() == kMostTerms) {
      throw std::overflow_error(
          "the diagrams are too large: a step of their expansion has over 4,000,000 terms");
    }
    monomials_.append(key);
    numbers_.emplace_back();
    found = uint32_t(size());
  }
  return numbers_[found - 1];
}

void Sum::add(MonomialView key, const Number& scale) {
  Number& total = entry(key);
  fmpq_add(total, total, scale);
}

void Sum::add_multiple(MonomialView key, const Number& scale, const Sum& other) {
  thread_local Monomial buffer;
  buffer.resize(key.size());
  other.for_each([&, product = buffer.data()](MonomialView factor, const Number& value) {
    std::transform(key.begin(), key.end(), factor.begin(), product, std::plus<char>());
    fmpq_addmul(entry({product, key.size()}), scale, value);
  });
}

void Sum::add_product(const Sum& first, const Sum& second) {
  first.for_each([&](MonomialView key, const Number& scale) { add_multiple(key, scale, second); });
}

}  // namespace sirena::diagrams
