#include "bases/packed.hpp"

#include <algorithm>
#include <span>
#include <unordered_map>

#include "algebra/field.hpp"

namespace sirena {
namespace {

static_assert(GMP_LIMB_BITS == 64 && GMP_NAIL_BITS == 0);

using Limbs = std::vector<mp_limb_t>;

// From this size of both factors, one fast multiplication beats one pass for each coefficient.
constexpr size_t kManyLimbs = 150;

void drop_leading_zeros(Limbs& limbs) {
  while (!limbs.empty() && !limbs.back()) limbs.pop_back();
}

// Calls `visit(negative, absolute value)` for each coefficient, from the lowest. A slot whose top
// bit is set stands for a negative coefficient, which has borrowed from the next slot.
template <class Visit>
void for_each_coefficient(const Packed& packed, Visit visit) {
  const size_t width = packed.width, slots = packed.limbs.size() / width + 1;
  thread_local Limbs copy;
  copy.assign(slots * width, 0);
  std::ranges::copy(packed.limbs, copy.begin());
  bool borrowed = false;
  for (mp_limb_t* slot = copy.data(); slot < copy.data() + copy.size(); slot += width) {
    const bool wrapped = borrowed && mpn_add_1(slot, slot, width, 1);
    const bool negative = slot[width - 1] >> 63;
    if (negative) mpn_neg(slot, slot, width);
    borrowed = negative || wrapped;
    visit(negative != packed.negative, std::span<const mp_limb_t>(slot, width));
  }
}

// Polynomials modulo the prime 2^61 − 1, which needs no division.
constexpr uint64_t kMersenne = (uint64_t(1) << 61) - 1;
using Image = std::vector<uint64_t>;

// For values below 2^122 − 1.
uint64_t fold(Wide value) {
  const uint64_t sum = (uint64_t(value) & kMersenne) + uint64_t(value >> 61);
  return sum >= kMersenne ? sum - kMersenne : sum;
}

Image image_of(const Packed& packed) {
  Image image;
  image.reserve(packed.limbs.size() / packed.width + 1);
  for_each_coefficient(packed, [&](bool negative, std::span<const mp_limb_t> size) {
    uint64_t value = 0;  // 2^64 is 8 modulo the prime.
    for (size_t i = size.size(); i--;) value = fold(Wide(value) * 8 + size[i]);
    image.push_back(negative && value ? kMersenne - value : value);
  });
  return image;
}

// The lower coefficients of −factor/(its leading coefficient). None if the prime divides that one:
// the factor then seems to divide everything.
const Image& tail_of(const Irreducible* factor) {
  thread_local std::unordered_map<const Irreducible*, Image> known;
  const auto [place, is_new] = known.try_emplace(factor);
  if (!is_new) return place->second;
  if (const uint64_t lead = fmpz_fdiv_ui(fmpz_poly_lead(factor->base), kMersenne)) {
    const uint64_t scale = kMersenne - n_invmod(lead, kMersenne);
    for (long i = 0; i + 1 < factor->base->length; ++i) {
      place->second.push_back(
          fold(Wide(scale) * fmpz_fdiv_ui(factor->base->coeffs + i, kMersenne)));
    }
  }
  return place->second;
}

// Divides if that leaves no remainder.
bool divide_image(Image& image, const Image& tail) {
  const size_t degree = tail.size();
  if (image.size() <= degree) return false;
  thread_local Image rest;
  rest = image;
  for (size_t top = rest.size(); top-- > degree;) {
    uint64_t* lower = rest.data() + top - degree;
    for (size_t i = 0; i < degree; ++i) lower[i] = fold(Wide(rest[top]) * tail[i] + lower[i]);
  }
  if (std::any_of(rest.begin(), rest.begin() + degree, std::identity())) return false;
  image.assign(rest.begin() + degree, rest.end());
  return true;
}

// The part of the denominator of which `divides` takes out one factor after the other.
template <class Divides>
Denominator shared_part(const Denominator& denominator, Divides divides) {
  Denominator shared;
  for (const auto [factor, most] : denominator.powers) {
    int exponent = 0;
    while (exponent < most && divides(factor)) ++exponent;
    if (exponent) shared.powers.push_back({factor, exponent});
  }
  return shared;
}

// The quotient, if dividing the packed values proves that the polynomials divide. It does if no
// remainder is left and the quotient times the divisor fits the slots, as the dividend does.
std::optional<Polynomial> proven_quotient(const Packed& dividend, const Denominator& divisor,
                                          PackedSum& scratch) {
  if (divisor.powers.empty()) return unpack(dividend);
  const Packed below = scratch.times({dividend.width, false, {1}}, divisor);
  const size_t size = dividend.limbs.size(), taken = below.limbs.size();
  if (!taken || size < taken) return std::nullopt;
  Packed quotient{dividend.width, dividend.negative != below.negative, Limbs(size - taken + 1)};
  Limbs remainder(taken);
  mpn_tdiv_qr(quotient.limbs.data(), remainder.data(), 0, dividend.limbs.data(), size,
              below.limbs.data(), taken);
  if (!mpn_zero_p(remainder.data(), taken)) return std::nullopt;
  drop_leading_zeros(quotient.limbs);
  Polynomial result = unpack(quotient);
  const double bits = std::abs(fmpz_poly_max_bits(result)) + divisor.bits();
  if (width_for(bits) > dividend.width) return std::nullopt;
  return result;
}

}  // namespace

void PackedSum::add(const fmpz* coefficients, size_t length, const Packed& packed) {
  width_ = packed.width;
  const size_t size = packed.limbs.size();
  for (size_t i = length; size && i--;) {
    const fmpz value = coefficients[i];
    const mp_limb_t word = std::abs(value);
    std::span<const mp_limb_t> words(&word, value != 0);
    bool negative = value < 0;
    if (COEFF_IS_MPZ(value)) {
      const mpz_srcptr large = COEFF_TO_PTR(value);
      words = {mpz_limbs_read(large), mpz_size(large)};
      negative = mpz_sgn(large) < 0;
    }
    // One limb beyond the longest term takes the carries of up to 2^64 terms.
    const size_t needed = i * width_ + words.size() + size + 1;
    if (sums_[0].size() < needed) {
      for (Limbs& sum : sums_) sum.resize(needed);
    }
    mp_limb_t* place = sums_[negative != packed.negative].data() + i * width_;
    for (const mp_limb_t factor : words) {
      mp_limb_t carry = mpn_addmul_1(place, packed.limbs.data(), size, factor);
      for (mp_limb_t* higher = place++ + size; carry; ++higher) carry = (*higher += carry) < carry;
    }
  }
}

void PackedSum::add(const fmpz_poly_struct* factor, const Packed& packed) {
  const size_t size = packed.limbs.size();
  if (size < kManyLimbs || factor->length * fmpz_poly_max_limbs(factor) < kManyLimbs) {
    return add(factor->coeffs, factor->length, packed);
  }
  const Packed other = PackedSum().pack(factor, packed.width);
  if (other.limbs.empty()) return add(other);
  const auto [shorter, longer] = std::ranges::minmax(other.limbs, packed.limbs, {}, &Limbs::size);
  Packed product{packed.width, other.negative != packed.negative, Limbs(other.limbs.size() + size)};
  mpn_mul(product.limbs.data(), longer.data(), longer.size(), shorter.data(), shorter.size());
  drop_leading_zeros(product.limbs);
  add(product);
}

void PackedSum::add(const Packed& packed) {
  const fmpz one = 1;
  add(&one, 1, packed);
}

void PackedSum::move_total(Packed& total) {
  const size_t size = sums_[0].size();
  total.width = width_;
  total.negative = mpn_cmp(sums_[0].data(), sums_[1].data(), size) < 0;
  total.limbs.resize(size);
  if (size) {
    mpn_sub_n(total.limbs.data(), sums_[total.negative].data(), sums_[!total.negative].data(),
              size);
  }
  drop_leading_zeros(total.limbs);
  for (Limbs& sum : sums_) sum.clear();
}

Packed PackedSum::take() {
  Packed total;
  move_total(total);
  return total;
}

Packed PackedSum::pack(const fmpz_poly_struct* polynomial, size_t width) {
  Packed packed{width, false, {1}};
  add(polynomial, packed);
  move_total(packed);
  return packed;
}

Packed PackedSum::times(Packed packed, const Denominator& product) {
  if (!fmpz_is_one(product.content)) {
    add(product.content, 1, packed);
    move_total(packed);
  }
  for (const auto [factor, exponent] : product.powers) {
    for (int n = 0; n < exponent; ++n) {
      add(factor->base, packed);
      move_total(packed);
    }
  }
  return packed;
}

Polynomial unpack(const Packed& packed) {
  Polynomial result;
  fmpz_poly_fit_length(result, packed.limbs.size() / packed.width + 1);
  for_each_coefficient(packed, [&](bool negative, std::span<const mp_limb_t> size) {
    fmpz* coefficient = result->coeffs + result->length++;
    fmpz_set_ui_array(coefficient, size.data(), size.size());
    if (negative) fmpz_neg(coefficient, coefficient);
  });
  _fmpz_poly_normalise(result);
  return result;
}

Fraction cancelled(const Packed& numerator, const Denominator& denominator, PackedSum& scratch) {
  // A factor that divides the numerator does so modulo a prime too, so none is missed. The
  // converse is then proved, and where that fails, FLINT divides by each factor.
  Image image = image_of(numerator);
  Denominator shared = shared_part(
      denominator, [&](const Irreducible* factor) { return divide_image(image, tail_of(factor)); });
  std::optional<Polynomial> above = proven_quotient(numerator, shared, scratch);
  if (!above) {
    above = unpack(numerator);
    shared = shared_part(denominator, [&](const Irreducible* factor) {
      Polynomial quotient;
      if (!fmpz_poly_divides(quotient, *above, factor->base)) return false;
      above = std::move(quotient);
      return true;
    });
  }
  shared.content = denominator.content;
  for (long i = (*above)->length; i-- && !fmpz_is_one(shared.content);) {
    const fmpz* coefficient = (*above)->coeffs + i;
    if (!fmpz_divisible(coefficient, shared.content)) {
      fmpz_gcd(shared.content, shared.content, coefficient);
    }
  }
  fmpz_poly_scalar_divexact_fmpz(*above, *above, shared.content);
  return {std::move(*above), denominator.over(shared)};
}

}  // namespace sirena
