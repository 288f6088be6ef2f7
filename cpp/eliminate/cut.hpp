// The first half of a block's elimination: on the maximal cut, where subsectors count as zero.
// It needs nothing from other blocks, so all blocks can do it at once.
//
// A row holds only the columns of its pivot's level. Its tail, the terms of lower levels and of
// subsectors, would be over four fifths of the work, and is left to the link.
#pragma once

#include "eliminate/block_system.hpp"
#include "eliminate/echelon.hpp"
#include "support/payload.hpp"
#include "support/progress.hpp"

namespace sirena {

// Row r is factors[r] × (equations[r] + Σ combined[r] × other rows' equations) + Σ lower[r] ×
// earlier rows of its level, solved for its pivot.
//
// Most rows have their equation's level, and combine nothing. An identity whose columns of that
// level cancel against `combined` gives a row one level lower. An equation that cancels there too
// is left to the link, so an integral is solved by seeds that are no higher than itself.
struct Cut {
  explicit Cut(Bytes payload);

  Triangle triangle;
  RowsView<Entry> lower, combined;
  RowsView<uint32_t> rows_of_level;  // In rising order.
  std::span<const EquationId> equations;
  std::span<const uint64_t> factors;
  std::span<const SeedUse> seed_uses;
  size_t identity_rows;
};

// Turns a sum of rows that combine nothing into the sum of their equations that it equals.
class RowExpander {
 public:
  RowExpander(const Field& field, size_t rows) : field_(field), weights_(field, rows) {}

  // The result is valid until the next call.
  std::span<const Entry> expand(std::span<const Entry> rows, const RowsView<Entry>& lower,
                                std::span<const uint64_t> factors);

  size_t work() const { return weights_.work; }

 private:
  Field field_;
  WorkRow weights_;
  std::vector<Entry> equations_;
};

Payload eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress);

}  // namespace sirena
