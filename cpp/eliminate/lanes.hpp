// Arithmetic modulo one prime on eight numbers at once: values of d, targets or solutions.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <string>
#include <vector>

#include "eliminate/term.hpp"

namespace sirena {

constexpr int kLanes = 8;

// A pivot vanishes at one of the points, or the elimination does not end as it did at the first.
struct UnluckyPoint : std::runtime_error {
  UnluckyPoint() : std::runtime_error("an unlucky prime or value of d") {}
};

// Whole numbers between −p and p. Doubles, because every x86 vector unit multiplies them, and a
// fused multiply-add recovers the low half of a product exactly. The alignment only keeps each
// inside one cache line.
struct alignas(threshold(64, 8)) Lanes {
  std::array<double, kLanes> lane{};

  static Lanes uniform(double value) {
    Lanes lanes;
    lanes.lane.fill(value);
    return lanes;
  }
  bool is_zero() const {
    uint64_t bits = 0;
    for (double value : lane) bits |= std::bit_cast<uint64_t>(value);
    return !(bits << 1);  // Zero has two signs.
  }
};

struct LaneModulus {
  double prime, reciprocal;
};

// A sparse vector whose entries are Lanes.
struct LaneSpan {
  const uint32_t* indices = nullptr;
  const Lanes* values = nullptr;
  size_t size = 0;

  uint32_t index(size_t at) const {
    // The loops wait for memory, not for arithmetic.
    __builtin_prefetch(values + at + 12);
    return indices[at];
  }
  const double& value(size_t at, int lane) const { return values[at].lane[lane]; }

  // Vectors lie far apart, and a sum would otherwise wait for the start of each.
  void prefetch() const {
    if (!size) return;
    __builtin_prefetch(indices);
    for (size_t at = 0; at < std::min(size, size_t(12)); ++at) __builtin_prefetch(values + at);
  }
};

// A sparse vector whose entries are the same in every lane. It is read from its end, because the
// rows of a table are taken from the last, and memory is fastest in one direction.
struct UniformSpan {
  const Entry* entries;
  size_t size;

  uint32_t index(size_t at) const {
    __builtin_prefetch(entries + size - at - 64);
    return entries[size - 1 - at].index;
  }
  double value(size_t at, int) const { return double(int64_t(entries[size - 1 - at].value)); }
};

// The inner loop: sums[index] += weight × value for each entry, marking each index if `marks` is
// given. Every instruction set gives the same residues.
template <class Span>
using Accumulate = void(Lanes* sums, uint8_t* marks, const Lanes& weight, const Span& entries,
                        const LaneModulus& modulus);
// The other way round: the sum of value × values[index] over the entries.
using Dot = void(Lanes& sum, std::span<const Entry> entries, const Lanes* values,
                 const LaneModulus& modulus);
struct Kernels {
  Accumulate<LaneSpan>* lanes;
  Accumulate<UniformSpan>* uniform;
  Dot* dot;
};

// Those that this processor has, fastest first. The last is "portable".
std::vector<std::string> instruction_sets();
// The fastest, or those that SIRENA_LANES names. Machines differ, but their output never does.
Kernels chosen_kernels();

class LaneField {
 public:
  explicit LaneField(uint64_t prime, const std::array<uint64_t, kLanes>& points = {});

  void accumulate(Lanes* sums, uint8_t* marks, const Lanes& weight, const LaneSpan& entries) const {
    SIRENA_ASSERT(is_reduced(weight));
    for (size_t at = 0; at < entries.size; ++at)
      SIRENA_ASSERT(is_reduced(entries.values[at]) && is_reduced(sums[entries.indices[at]]));
    kernels_.lanes(sums, marks, weight, entries, modulus_);
  }
  void accumulate(Lanes* sums, uint8_t* marks, const Lanes& weight,
                  std::span<const Entry> entries) const {
    SIRENA_ASSERT(is_reduced(weight));
    kernels_.uniform(sums, marks, weight, {entries.data(), entries.size()}, modulus_);
  }
  void multiply_add(Lanes& sum, const Lanes& x, const Lanes& y) const {
    const uint32_t only = 0;
    accumulate(&sum, nullptr, x, {&only, &y, 1});
  }
  Lanes multiply(const Lanes& x, const Lanes& y) const {
    Lanes product;
    multiply_add(product, x, y);
    return product;
  }
  Lanes subtract(const Lanes& x, const Lanes& y) const {
    Lanes difference = x;
    multiply_add(difference, y, Lanes::uniform(-1));
    return difference;
  }
  Lanes dot(std::span<const Entry> sparse, const Lanes* dense, const Lanes& start = {}) const {
    Lanes sum = start;
    if (!sparse.empty()) kernels_.dot(sum, sparse, dense, modulus_);
    return sum;
  }
  Lanes evaluate(const Term& term) const {
    Lanes value = Lanes::uniform(whole(term.coefficient));
    if (term.slope) multiply_add(value, Lanes::uniform(whole(term.slope)), d_);
    return value;
  }
  // −1 / lead.
  Lanes solving_factor(const Lanes& lead) const;
  Lanes generic(uint64_t seed) const {
    Lanes value;
    for (int k = 0; k < kLanes; ++k) value.lane[k] = double(field_.generic(seed * kLanes + k));
    return value;
  }
  uint64_t prime() const { return field_.prime(); }
  uint64_t residue(double value) const { return field_.from_signed(int64_t(value)); }

 private:
  bool is_reduced(const Lanes& value) const {
    return std::ranges::all_of(value.lane, [&](double x) { return std::abs(x) < modulus_.prime; });
  }
  double whole(int64_t value) const {
    const int64_t prime = field_.prime();
    return double(value > -prime && value < prime ? value : value % prime);
  }

  Field field_;
  LaneModulus modulus_;
  Lanes d_;
  Kernels kernels_;
};

}  // namespace sirena
