#include "reconstruct/interpolation.hpp"

#include <algorithm>

namespace sirena {
namespace {

void strip(ModularPolynomial& polynomial) {
  while (!polynomial.empty() && !polynomial.back()) polynomial.pop_back();
}

// target = keep × target + take × d^shift × source
void combine(const Field& field, ModularPolynomial& target, uint64_t keep,
             const ModularPolynomial& source, uint64_t take, size_t shift) {
  target.resize(std::max(target.size(), source.size() + shift));
  for (size_t i = 0; i < target.size(); ++i) {
    const uint64_t other = i - shift < source.size() ? source[i - shift] : 0;
    target[i] = field.reduce(Wide(keep) * target[i] + Wide(take) * other);
  }
  strip(target);
}

}  // namespace

uint64_t evaluate(const Field& field, std::span<const ulong> polynomial, uint64_t point) {
  return _nmod_poly_evaluate_nmod(polynomial.data(), polynomial.size(), point, field.modulus());
}

ModularPolynomial reduce(const Field& field, const fmpz_poly_struct* polynomial) {
  ModularPolynomial residues(polynomial->length);
  _fmpz_vec_get_nmod_vec(residues.data(), polynomial->coeffs, residues.size(), field.modulus());
  strip(residues);
  return residues;
}

bool divide_root(const Field& field, ModularPolynomial& polynomial, uint64_t root) {
  if (polynomial.size() < 2 || evaluate(field, polynomial, root)) return false;
  ulong* const coefficients = polynomial.data();
  _nmod_poly_div_root(coefficients, coefficients, polynomial.size(), root, field.modulus());
  polynomial.pop_back();
  return true;
}

Interpolator::Interpolator(uint64_t prime, std::vector<uint64_t> distinct_points)
    : field(prime),
      points(std::move(distinct_points)),
      vanishing_{1},
      lagrange_(points.size() * points.size()) {
  for (uint64_t point : points)
    combine(field, vanishing_, field.negate(point), ModularPolynomial(vanishing_), 1, 1);
  for (size_t k = 0; k < points.size(); ++k) {
    ModularPolynomial others = vanishing_;
    divide_root(field, others, points[k]);
    const uint64_t scale = field.invert(evaluate(field, others, points[k]));
    for (size_t power = 0; power < others.size(); ++power)
      lagrange_[power * points.size() + k] = field.multiply(others[power], scale);
  }
}

ModularPolynomial Interpolator::polynomial(std::span<const uint64_t> values) const {
  ModularPolynomial result(points.size());
  const uint64_t* weight = lagrange_.data();
  for (uint64_t& coefficient : result) {
    Wide sum = 0;
    for (uint64_t value : values) sum += Wide(value) * *weight++;
    coefficient = field.reduce(sum);
  }
  strip(result);
  return result;
}

// Euclid's algorithm, without inversions. Every remainder over its cofactor passes through all the
// points; the true fraction shows itself by a sudden drop in degree.
std::optional<ModularFraction> Interpolator::fraction(std::span<const uint64_t> values) const {
  ModularFraction previous{vanishing_, {}}, current{polynomial(values), {1}};
  while (current.above.size() + current.below.size() > points.size()) {
    if (current.above.size() < 2) return std::nullopt;
    while (previous.above.size() >= current.above.size()) {
      const size_t shift = previous.above.size() - current.above.size();
      const uint64_t keep = current.above.back(), take = field.negate(previous.above.back());
      combine(field, previous.above, keep, current.above, take, shift);
      combine(field, previous.below, keep, current.below, take, shift);
    }
    std::swap(previous, current);
  }
  if (current.below.back() != 1) {
    const uint64_t scale = field.invert(current.below.back());
    for (ModularPolynomial* part : {&current.above, &current.below})
      _nmod_vec_scalar_mul_nmod(part->data(), part->data(), part->size(), scale, field.modulus());
  }
  return current;
}

}  // namespace sirena
