// Solves a trace for every d modulo one prime, from a single elimination.
//
// The equations are linear in d. So each Taylor coefficient of a target about that elimination's
// d follows from the one before, by one pass backwards through the elimination. A pass carries one
// number for each step, where a replay carries a vector over all free columns. It serves only one
// target, so it pays when the targets are few.
#pragma once

#include "replay/modular_rules.hpp"

namespace sirena {

struct TaylorOutput {
  Payload payload;  // ModularRules.
  size_t degree;    // No polynomial's is higher.
};

// Throws UnluckyPoint.
TaylorOutput solve_by_taylor(const Trace& trace, const Point& point, Progress& progress);

}  // namespace sirena
