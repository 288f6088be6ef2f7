#include "eliminate/lanes.hpp"

namespace sirena {

LaneField::LaneField(uint64_t prime, const std::array<uint64_t, kLanes>& points)
    : field_(prime), modulus_{double(prime), 1 / double(prime)}, kernels_(chosen_kernels()) {
  for (int k = 0; k < kLanes; ++k) d_.lane[k] = double(points[k] % prime);
}

// Montgomery's trick: one inversion serves all lanes.
Lanes LaneField::solving_factor(const Lanes& lead) const {
  std::array<uint64_t, kLanes> values, before;
  for (int k = 0; k < kLanes; ++k) values[k] = residue(lead.lane[k]);
  if (std::ranges::count(values, 0u)) throw UnluckyPoint();
  if (std::ranges::count(values, values[0]) == kLanes) {
    return Lanes::uniform(double(Point{field_, 0}.solving_factor(values[0])));
  }
  uint64_t product = 1;
  for (int k = 0; k < kLanes; ++k) product = field_.multiply(before[k] = product, values[k]);
  uint64_t inverse = field_.invert(product);
  Lanes factor;
  for (int k = kLanes; k--;) {
    factor.lane[k] = -double(field_.multiply(inverse, before[k]));
    inverse = field_.multiply(inverse, values[k]);
  }
  return factor;
}

}  // namespace sirena
