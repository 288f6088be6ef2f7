#include "reconstruct/poles.hpp"

#include <numeric>

#include "reconstruct/lift.hpp"

namespace sirena {
namespace {

constexpr long kLargestSlope = 6;

void multiply_linear(Polynomial& polynomial, long a, long b) {
  Polynomial linear;
  fmpz_poly_set_coeff_si(linear, 1, a);
  fmpz_poly_set_coeff_si(linear, 0, -b);
  fmpz_poly_mul(polynomial, polynomial, linear);
}

bool multiply_lifted(const Field& field, const ModularPolynomial& image, Polynomial& exact) {
  Lift lift;
  lift.add(field, image);
  Polynomial factor;
  Integer divisor;
  if (!lift.guess(factor, divisor)) return false;
  fmpz_poly_mul(exact, exact, factor);
  return true;
}

}  // namespace

bool Poles::divide(const Root& root, ModularPolynomial& image, Polynomial& exact) const {
  const size_t size = image.size();
  while (divide_root(field_, image, root.residue)) multiply_linear(exact, root.a, root.b);
  return image.size() < size;
}

bool Poles::recognise(ModularPolynomial image, Polynomial& exact) {
  const long reach = 24 + 6 * image.size();
  fmpz_poly_one(exact);
  for (size_t k = 0; k < known_.size() && image.size() > 1; ++k) {
    if (divide(known_[k], image, exact) && k) std::swap(known_[k], known_[k - 1]);
  }
  if (image.size() == 1) return true;
  if (without_roots_.contains(image)) return multiply_lifted(field_, image, exact);
  for (long a = 1; a <= kLargestSlope && uint64_t(a) < field_.prime(); ++a) {
    const uint64_t inverse = field_.invert(a);
    for (long b = -reach; b <= reach; ++b) {
      if (std::gcd(a, b) > 1) continue;
      const Root root{a, b, field_.multiply(field_.from_signed(b), inverse)};
      if (divide(root, image, exact)) known_.push_back(root);
      if (image.size() == 1) return true;
    }
  }
  without_roots_.insert(image);
  return multiply_lifted(field_, image, exact);
}

}  // namespace sirena
