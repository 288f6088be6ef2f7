// The first half of a block's elimination: on the maximal cut, where subsectors count as zero.
// It needs nothing from other blocks, so all blocks can do it at once.
#pragma once

#include "eliminate/block_system.hpp"
#include "eliminate/echelon.hpp"
#include "support/payload.hpp"
#include "support/progress.hpp"

namespace sirena {

// Row r is factor[r] × (equation[r] + Σ lower[r] × earlier rows), solved for its pivot.
struct Cut {
  explicit Cut(Bytes payload);

  Triangle triangle;
  RowsView<Entry> lower;
  std::span<const EquationId> equations;
  std::span<const uint64_t> factors;
  std::span<const SeedUse> seed_uses;
  size_t symmetry_rows;  // They come first.
};

Payload eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress);

}  // namespace sirena
