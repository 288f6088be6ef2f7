// Recognises rational functions with one denominator from their Taylor coefficients.
#pragma once

#include "reconstruct/interpolation.hpp"

namespace sirena {

// The shortest linear recurrence that several sequences share, by Schmidt and Sidorenko's form of
// the Berlekamp–Massey algorithm. Many sequences fix it after about as many terms as it is long,
// where one alone takes twice as many.
class Recurrence {
 public:
  Recurrence(const Field& field, size_t sequences) : field_(field), sequences_(sequences) {}

  // Appends a term to each sequence. True if the recurrence so far predicted them all.
  bool extend(std::span<const uint64_t> terms);

  // Each sequence is the Taylor series of its numerator over the denominator.
  const ModularPolynomial& denominator() const { return current_.denominator; }
  ModularPolynomial numerator(size_t sequence) const;

 private:
  struct Candidate {
    ModularPolynomial denominator;
    size_t length = 0;
  };
  // `failed` is the last candidate that this sequence made longer. It missed the term before
  // `failed_at` by 1 / `inverse_miss`.
  struct Sequence {
    ModularPolynomial terms;
    Candidate failed;
    size_t failed_at = 0;
    uint64_t inverse_miss = 1;
  };

  // One coefficient of the sequence's series times the denominator.
  uint64_t product(const Sequence& sequence, size_t order) const;

  Field field_;
  std::vector<Sequence> sequences_;
  Candidate current_{{1}, 0};
  size_t count_ = 0;
};

}  // namespace sirena
