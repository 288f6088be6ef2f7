// Integers modulo a prime below 2^50, the most whose products a double can correct exactly.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <stdexcept>

#include "algebra/flint.hpp"
#include "support/invariant.hpp"

namespace sirena {

// A sum of up to 2^28 products, reduced only when it is read.
__extension__ using Wide = unsigned __int128;

// One non-zero entry of a sparse vector.
struct __attribute__((packed, aligned(4))) Entry {
  uint64_t value;
  uint32_t index;
};
static_assert(sizeof(Entry) == 12 && sizeof(ulong) == sizeof(uint64_t));

class Field {
 public:
  static constexpr int kBits = 50;

  explicit Field(uint64_t prime) {
    if (prime >> kBits || prime < 3 || !n_is_prime(prime)) {
      throw std::invalid_argument("the modulus must be an odd prime below 2^50");
    }
    nmod_init(&modulus_, prime);
    word_ = (Wide(1) << 64) % prime;
    word_ratio_ = (Wide(word_) << 64) / prime;
    reciprocal_ = (Wide(1) << 64) / prime;
  }

  uint64_t prime() const { return modulus_.n; }
  nmod_t modulus() const { return modulus_; }

  // Shoup's method for each half, whose quotient is short by one at most. It needs no branch.
  [[gnu::always_inline]] uint64_t reduce(Wide value) const {
    SIRENA_ASSERT(!(value >> 127));  // Half of the room is left, so the sum has not wrapped.
    const uint64_t high = value >> 64, low = value, p = modulus_.n;
    const uint64_t quotient = (Wide(high) * word_ratio_ >> 64) + (Wide(low) * reciprocal_ >> 64);
    uint64_t rest = high * word_ + low - quotient * p;
    rest = std::min(rest, rest - 2 * p);
    return std::min(rest, rest - p);
  }
  uint64_t from_signed(int64_t value) const {
    const int64_t p = modulus_.n;
    if (value <= -p || value >= p) value %= p;
    return value + (p & value >> 63);
  }
  uint64_t add(uint64_t x, uint64_t y) const { return nmod_add(x, y, modulus_); }
  uint64_t subtract(uint64_t x, uint64_t y) const { return nmod_sub(x, y, modulus_); }
  uint64_t negate(uint64_t x) const {
    SIRENA_ASSERT(x < modulus_.n);
    return x ? modulus_.n - x : 0;
  }
  uint64_t multiply(uint64_t x, uint64_t y) const { return reduce(Wide(x) * y); }
  uint64_t invert(uint64_t x) const {
    // FLINT would abort the process.
    if (!x) throw std::domain_error("division by zero modulo a prime");
    return n_invmod(x, modulus_.n);
  }

  uint64_t dot(std::span<const Entry> sparse, const uint64_t* dense) const {
    Wide sum = 0;
    for (const Entry& entry : sparse) sum += Wide(entry.value) * dense[entry.index];
    return reduce(sum);
  }

  // A non-zero value that looks random and is the same in every run (SplitMix64).
  uint64_t generic(uint64_t seed) const {
    uint64_t x = (seed + modulus_.n) * 0x9E3779B97F4A7C15;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
    x = (x ^ x >> 27) * 0x94D049BB133111EB;
    return 1 + uint64_t(Wide(x ^ x >> 31) * (modulus_.n - 1) >> 64);
  }

 private:
  nmod_t modulus_;
  uint64_t word_, word_ratio_, reciprocal_;  // 2^64 mod p, that times 2^64 / p, and 2^64 / p.
};

}  // namespace sirena
