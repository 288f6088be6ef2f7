// Solves a trace for every d modulo one prime, from a single elimination.
//
// The equations are linear in d. So each Taylor coefficient of a target about that elimination's
// d follows from the one before, by one pass backwards through the elimination. A pass carries one
// number for each step, where a replay carries a vector over all free columns. It serves only one
// target, so it pays when the targets are few.
#pragma once

#include "replay/replay.hpp"

namespace sirena {

// For each target, its coefficients modulo the prime as polynomials in d − `point.d`: first
// their common denominator, then one numerator for each of its masters.
struct ModularRules {
  explicit ModularRules(Bytes payload) {
    PayloadReader reader(payload);
    prime = reader.value<uint64_t>();
    d = reader.value<uint64_t>();
    masters = reader.rows<uint32_t>();
    denominators = reader.rows<uint64_t>();
    numerators = reader.rows<uint64_t>();
  }

  uint64_t prime, d;
  RowsView<uint32_t> masters;
  RowsView<uint64_t> denominators, numerators;
};

struct TaylorOutput {
  Payload payload;
  size_t degree;  // No polynomial's is higher.
};

// Both throw UnluckyPoint.
TaylorOutput solve_by_taylor(const Trace& trace, const Point& point,
                             const std::string& instruction_set, Progress& progress);
ReplayOutput sample(const ModularRules& rules, uint64_t prime, const Residues& points);

}  // namespace sirena
