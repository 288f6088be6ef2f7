// The lanes' inner loop for each instruction set, chosen at run time.
//
// With |s|, |w|, |v| < p < 2^50, q = round((s + w v) / p) is found to within 7/8 in doubles, so
// s + w v − q p lies strictly between −p and p. The vector paths split w v into its rounded part
// and the exact remainder; the portable path lets 64-bit integers wrap.
//
// Loads and stores assume no alignment: GCC 12 at -O2 puts some temporary Lanes at multiples of 16.
#include "eliminate/lanes.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace sirena {
namespace {

// Adding this and taking it away again rounds to a whole number.
constexpr double kRounder = 0x1.8p52;

template <class Span>
void accumulate_portable(Lanes* sums, uint8_t* marks, const Lanes& weight, const Span& entries,
                         const LaneModulus& modulus) {
  const auto word = [](double value) { return uint64_t(int64_t(value)); };
  const uint64_t prime = word(modulus.prime);
  for (size_t at = 0; at < entries.size; ++at) {
    const uint32_t index = entries.index(at);
    if (marks) marks[index] = 1;
    for (int k = 0; k < kLanes; ++k) {
      double& sum = sums[index].lane[k];
      const double w = weight.lane[k], v = entries.value(at, k);
      const double quotient = (w * v + sum) * modulus.reciprocal + kRounder - kRounder;
      int64_t rest = word(sum) + word(w) * word(v) - word(quotient) * prime;
      // Without fused operations the quotient is rounded twice more, and can be off by one.
      if (rest >= int64_t(prime)) rest -= prime;
      if (rest <= -int64_t(prime)) rest += prime;
      sum = double(rest);
    }
  }
}

void dot_portable(Lanes& sum, std::span<const Entry> entries, const Lanes* values,
                  const LaneModulus& modulus) {
  const uint32_t only = 0;
  for (const Entry& entry : entries) {
    const Lanes weight = Lanes::uniform(double(entry.value));
    accumulate_portable(&sum, nullptr, weight, LaneSpan{&only, values + entry.index, 1}, modulus);
  }
}

#if defined(__x86_64__)
// Products are reduced one by one, so that none waits for the sum. Seven of them and a reduced sum
// stay below 2^53.
__attribute__((target("avx2,fma"))) void dot_avx2(Lanes& sum, std::span<const Entry> entries,
                                                  const Lanes* values, const LaneModulus& modulus) {
  const __m256d prime = _mm256_set1_pd(modulus.prime),
                reciprocal = _mm256_set1_pd(modulus.reciprocal);
  const __m256d rounder = _mm256_set1_pd(kRounder);
  __m256d sums[2] = {_mm256_loadu_pd(&sum.lane[0]), _mm256_loadu_pd(&sum.lane[4])};
  for (size_t at = 0; at < entries.size();) {
    for (const size_t end = std::min(at + 7, entries.size()); at < end; ++at) {
      const __m256d w = _mm256_set1_pd(double(int64_t(entries[at].value)));
      for (int half = 0; half < 2; ++half) {
        const __m256d v = _mm256_loadu_pd(&values[entries[at].index].lane[4 * half]);
        const __m256d high = w * v, low = _mm256_fmsub_pd(w, v, high);
        const __m256d quotient = _mm256_fmadd_pd(high, reciprocal, rounder) - rounder;
        sums[half] += _mm256_fnmadd_pd(quotient, prime, high) + low;
      }
    }
    for (__m256d& part : sums)
      part = _mm256_fnmadd_pd(_mm256_fmadd_pd(part, reciprocal, rounder) - rounder, prime, part);
  }
  for (int half = 0; half < 2; ++half) _mm256_storeu_pd(&sum.lane[4 * half], sums[half]);
}

template <class Span>
__attribute__((target("avx2,fma"))) void accumulate_avx2(Lanes* sums, uint8_t* marks,
                                                         const Lanes& weight, const Span& given,
                                                         const LaneModulus& modulus) {
  const __m256d prime = _mm256_set1_pd(modulus.prime),
                reciprocal = _mm256_set1_pd(modulus.reciprocal);
  const __m256d rounder = _mm256_set1_pd(kRounder);
  const __m256d weights[2] = {_mm256_loadu_pd(&weight.lane[0]), _mm256_loadu_pd(&weight.lane[4])};
  const Span entries = given;
  for (size_t at = 0; at < entries.size; ++at) {
    const uint32_t index = entries.index(at);
    if (marks) marks[index] = 1;
    __m256d values[2];
    if constexpr (std::is_same_v<Span, UniformSpan>) {
      values[0] = values[1] = _mm256_set1_pd(entries.value(at, 0));
    } else {
      for (int half : {0, 1}) values[half] = _mm256_loadu_pd(&entries.value(at, 4 * half));
    }
    for (int half = 0; half < 2; ++half) {
      double* const place = &sums[index].lane[4 * half];
      const __m256d w = weights[half], v = values[half];
      const __m256d sum = _mm256_loadu_pd(place), high = w * v, low = _mm256_fmsub_pd(w, v, high);
      const __m256d quotient =
          _mm256_fmadd_pd(_mm256_fmadd_pd(w, v, sum), reciprocal, rounder) - rounder;
      _mm256_storeu_pd(place, _mm256_fnmadd_pd(quotient, prime, high) + (sum + low));
    }
  }
}

template <class Span>
__attribute__((target("avx512f"))) void accumulate_avx512(Lanes* sums, uint8_t* marks,
                                                          const Lanes& weight, const Span& given,
                                                          const LaneModulus& modulus) {
  const __m512d prime = _mm512_set1_pd(modulus.prime),
                reciprocal = _mm512_set1_pd(modulus.reciprocal);
  const __m512d rounder = _mm512_set1_pd(kRounder), w = _mm512_loadu_pd(&weight);
  const Span entries = given;
  for (size_t at = 0; at < entries.size; ++at) {
    const uint32_t index = entries.index(at);
    if (marks) marks[index] = 1;
    __m512d v;
    if constexpr (std::is_same_v<Span, UniformSpan>) {
      v = _mm512_set1_pd(entries.value(at, 0));
    } else {
      v = _mm512_loadu_pd(&entries.value(at, 0));
    }
    const __m512d sum = _mm512_loadu_pd(sums + index), high = w * v,
                  low = _mm512_fmsub_pd(w, v, high);
    const __m512d quotient =
        _mm512_fmadd_pd(_mm512_fmadd_pd(w, v, sum), reciprocal, rounder) - rounder;
    _mm512_storeu_pd(sums + index, _mm512_fnmadd_pd(quotient, prime, high) + (sum + low));
  }
}
#endif

std::vector<std::pair<std::string, Kernels>> kernels() {
  std::vector<std::pair<std::string, Kernels>> found;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f"))
    found.push_back({"avx512", {accumulate_avx512, accumulate_avx512, dot_avx2}});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    found.push_back({"avx2", {accumulate_avx2, accumulate_avx2, dot_avx2}});
#endif
  found.push_back({"portable", {accumulate_portable, accumulate_portable, dot_portable}});
  return found;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto& [name, kernel] : kernels()) names.push_back(name);
  return names;
}

Kernels chosen_kernels() {
  const char* const chosen = std::getenv("SIRENA_LANES");
  for (const auto& [name, kernel] : kernels()) {
    if (!chosen || !*chosen || name == chosen) return kernel;
  }
  throw std::invalid_argument(
      "SIRENA_LANES must be portable, or avx2 or avx512 on a processor that has it");
}

}  // namespace sirena
