// A polynomial with integer coefficients as one integer: its value at d = 2^(64·width).
//
// GMP multiplies and divides these far faster than FLINT does short polynomials. All arithmetic on
// them is exact at any width. Only reading the coefficients back needs each to fit its slot.
#pragma once

#include <optional>
#include <vector>

#include "algebra/fraction.hpp"

namespace sirena {

// The least width whose slots hold every integer of at most this size, with its sign.
inline size_t width_for(double bits) { return size_t(bits + 2) / GMP_LIMB_BITS + 1; }

struct Packed {
  size_t width = 0;
  bool negative = false;
  std::vector<mp_limb_t> limbs;  // The absolute value, with no leading zero.
};

// Adds up products. It can be used again once its total is taken, and keeps its memory.
class PackedSum {
 public:
  // All terms of one total must have the same width.
  void add(const fmpz_poly_struct* factor, const Packed& packed);
  void add(const Packed& packed);
  Packed take();

  Packed pack(const fmpz_poly_struct* polynomial, size_t width);
  Packed times(Packed packed, const Denominator& product);

 private:
  void add(const fmpz* coefficients, size_t length, const Packed& packed);
  void move_total(Packed& total);

  size_t width_ = 0;
  std::vector<mp_limb_t> sums_[2];  // Of the positive and of the negative terms.
};

// The polynomial whose coefficients fit the slots and that has this value.
Polynomial unpack(const Packed& packed);

// The fraction in lowest terms. The numerator must not be zero, and must fit its slots.
Fraction cancelled(const Packed& numerator, const Denominator& denominator, PackedSum& scratch);

}  // namespace sirena
