#include "reconstruct/lift.hpp"

namespace sirena {
namespace {

// Monagan's maximal quotient: unlike the textbook bound, it lets the numerator take most of the
// modulus when the denominator is small, as it is here. Returns the largest quotient's bits.
size_t likeliest_denominator(const Integer& residue, const Integer& modulus, Integer& denominator) {
  Integer previous = modulus, current, before, cofactor, quotient, largest;
  fmpz_abs(current, residue);
  fmpz_one(cofactor);
  // No later quotient can exceed what remains.
  while (!fmpz_is_zero(current) && fmpz_cmp(previous, largest) > 0) {
    fmpz_fdiv_qr(quotient, previous, previous, current);
    if (fmpz_cmp(quotient, largest) > 0) {
      fmpz_set(largest, quotient);
      fmpz_set(denominator, cofactor);
    }
    fmpz_addmul(before, quotient, cofactor);
    fmpz_swap(previous, current);
    fmpz_swap(before, cofactor);
  }
  return fmpz_bits(largest);
}

}  // namespace

void Lift::add(const Field& field, const ModularPolynomial& image) {
  residues_.resize(std::max(residues_.size(), image.size()));
  const uint64_t prime = field.prime(), inverse = field.invert(fmpz_fdiv_ui(modulus_, prime));
  for (size_t i = 0; i < residues_.size(); ++i) {
    const uint64_t missing =
        field.subtract(i < image.size() ? image[i] : 0, fmpz_fdiv_ui(residues_[i], prime));
    fmpz_addmul_ui(residues_[i], modulus_, field.multiply(missing, inverse));
  }
  fmpz_mul_ui(modulus_, modulus_, prime);
}

// The coefficients share most of their denominator, so each is first tried as a whole number over
// the divisor found so far. The leading one is usually the smallest, and goes first.
bool Lift::guess(Polynomial& whole, Integer& divisor) const {
  const size_t bits = fmpz_bits(modulus_), margin = 6 + bits / 12;
  fmpz_poly_zero(whole);
  fmpz_one(divisor);
  Integer value, extra;
  for (size_t i = residues_.size(); i--;) {
    fmpz_mul(value, residues_[i], divisor);
    fmpz_smod(value, value, modulus_);
    if (fmpz_bits(value) + margin > bits) {
      if (likeliest_denominator(value, modulus_, extra) < margin) return false;
      fmpz_mul(divisor, divisor, extra);
      fmpz_poly_scalar_mul_fmpz(whole, whole, extra);
      fmpz_mul(value, value, extra);
      fmpz_smod(value, value, modulus_);
    }
    fmpz_poly_set_coeff_fmpz(whole, i, value);
  }
  return true;
}

}  // namespace sirena
