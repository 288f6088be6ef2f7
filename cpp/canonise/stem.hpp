// The part of an integral that identities and shifts act on.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <functional>
#include <stdexcept>
#include <vector>

#include "support/invariant.hpp"

namespace sirena {

constexpr int kMaxLoops = 5;
constexpr int kMaxLines = 15;
// Keeps every power of every neighbour of a seed inside int8_t.
constexpr int kMaxPower = 120;

// Bit j is set where line j is a denominator.
using Sector = uint32_t;

// An integral without its temporal numerator. The mass dimension fixes that numerator's degree, and
// all monomials of that degree are handled together.
struct Stem {
  std::array<int8_t, kMaxLines> alpha{};
  uint8_t sigma = 0;  // Bit i is set where P_i is fermionic.

  bool operator==(const Stem& other) const { return std::memcmp(this, &other, sizeof(Stem)) == 0; }
  std::array<uint64_t, 2> words() const { return std::bit_cast<std::array<uint64_t, 2>>(*this); }

  // Compares as the alphas do when they are read as unsigned bytes.
  std::pair<uint64_t, uint64_t> rank() const {
    return {__builtin_bswap64(words()[0]), __builtin_bswap64(words()[1]) >> 8};
  }
  Sector sector() const {
    Sector lines = 0;
    for (int half = 0; half < 2; ++half) {
      // Eight powers at once: the sum sets the top bit of each non-zero byte, the mask drops the
      // negative ones, and the product gathers those bits.
      constexpr uint64_t kLow = 0x7F7F7F7F7F7F7F7F;
      const uint64_t positive = ((words()[half] & kLow) + kLow) & ~words()[half] & ~kLow;
      lines |= Sector((positive >> 7) * 0x0102040810204080 >> 56) << 8 * half;
    }
    return lines & ((Sector(1) << kMaxLines) - 1);
  }
  int level() const {
    int sum = 0;
    for (int8_t power : alpha) sum += power > 0 ? power : 0;
    return sum;
  }
  int r() const {
    int sum = 0;
    for (int8_t power : alpha) sum += power;
    return sum;
  }
  Stem denominators() const {
    Stem part = *this;
    for (int8_t& power : part.alpha) power = power > 0 ? power : 0;
    return part;
  }
  Stem numerators() const {
    Stem part;
    for (int j = 0; j < kMaxLines; ++j) part.alpha[j] = alpha[j] < 0 ? alpha[j] : 0;
    return part;
  }
  Stem times(const Stem& other) const {
    Stem product = *this;
    for (int j = 0; j < kMaxLines; ++j) {
      product.alpha[j] += other.alpha[j];
      SIRENA_ASSERT(product.alpha[j] == alpha[j] + other.alpha[j]);
    }
    return product;
  }
};

// `words` reads a stem as two words with no padding, whose first byte is the lowest.
static_assert(sizeof(Stem) == 16 && std::endian::native == std::endian::little);

// Open addressing: looking up stems is most of the cost of generating equations.
template <class Value>
class StemMap {
 public:
  const Value* find(const Stem& key) const {
    const Slot& slot = slots_[place(key)];
    return slot.key.sigma == kEmpty ? nullptr : &slot.value;
  }

  // The key must be new.
  void insert(const Stem& key, const Value& value) {
    SIRENA_ASSERT(!find(key) && key.sigma != kEmpty);
    if (2 * ++size_ > slots_.size()) {
      std::vector<Slot> old(2 * slots_.size());
      old.swap(slots_);
      for (const Slot& slot : old) {
        if (slot.key.sigma != kEmpty) slots_[place(slot.key)] = slot;
      }
    }
    slots_[place(key)] = {key, value};
  }

 private:
  static constexpr uint8_t kEmpty = 0xFF;
  struct Slot {
    Stem key{{}, kEmpty};
    Value value{};
  };

  size_t place(const Stem& key) const {
    const auto words = key.words();
    uint64_t hash = words[0] * 0x9E3779B97F4A7C15;
    hash = (hash ^ hash >> 32 ^ words[1]) * 0xBF58476D1CE4E5B9;
    hash = (hash ^ hash >> 32) * 0x94D049BB133111EB;
    for (size_t index = hash >> 32;; ++index) {
      index &= slots_.size() - 1;
      if (slots_[index].key == key || slots_[index].key.sigma == kEmpty) return index;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(8);
  size_t size_ = 0;
};

// Equations keep their integer coefficients in one word, which bounds the numerators.
[[noreturn]] inline void numerators_too_high() {
  throw std::overflow_error(
      "the numerator powers are too high for the solver: their expansion passes 64 bits");
}

inline int64_t checked_product(int64_t x, int64_t y) {
  if (__builtin_mul_overflow(x, y, &x)) numerators_too_high();
  return x;
}

inline int64_t checked_sum(int64_t x, int64_t y) {
  if (__builtin_add_overflow(x, y, &x)) numerators_too_high();
  return x;
}

// Adds up the terms that have equal keys, and drops those that cancel.
template <class Term, class Key>
void collect(std::vector<Term>& terms, Key key) {
  std::ranges::sort(terms, {}, key);
  size_t kept = 0;
  for (size_t next = 0; next < terms.size();) {
    Term sum = terms[next];
    while (++next < terms.size() && std::invoke(key, terms[next]) == std::invoke(key, sum)) {
      sum.coefficient = checked_sum(sum.coefficient, terms[next].coefficient);
    }
    if (sum.coefficient) terms[kept++] = sum;
  }
  terms.resize(kept);
}

}  // namespace sirena
