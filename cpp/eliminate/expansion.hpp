// Backwards through solved blocks: from a sum of integrals to its vector over the free columns.
// A pass carries one number for each step, and visits only the steps that the sum needs.
#pragma once

#include "eliminate/cut_basis.hpp"

namespace sirena {

// With `bases`, one for each block, their integrals take the place of the free columns.
class Expansion {
 public:
  Expansion(const SolvedBlocks& blocks, std::span<const CutBasis> bases, const Point& point);

  // A kept column or a relation.
  void add(Place place, uint64_t weight);
  // Moves the sum to a row whose columns from `offset` on are the blocks' common numbering.
  void move_to(WorkRow& row, uint32_t offset);

  size_t work() const { return weights_.work; }

 private:
  void pass_back(size_t position, WorkRow& row, uint32_t offset);
  void take_off_basis(size_t position, WorkRow& row, uint32_t offset);

  const SolvedBlocks& blocks_;
  std::span<const CutBasis> bases_;
  const Point& point_;
  std::vector<std::vector<Entry>> pending_;  // For each block, weights of its nodes.
  WorkRow weights_, on_cut_;
  std::vector<Entry> entries_;
};

}  // namespace sirena
