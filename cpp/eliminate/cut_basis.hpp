// The simplest integrals of one block, in the user's order, that span it on its cut. Nearly all
// masters are among them, and the blocks can find them all at once.
#pragma once

#include "eliminate/echelon.hpp"
#include "eliminate/ordering.hpp"
#include "eliminate/solved_block.hpp"
#include "support/progress.hpp"

namespace sirena {

// A canonical integral: one of a block's stems, with the temporal monomial of this rank.
struct Member {
  uint32_t stem, rank;
};

// The basis can stand in for the block's own free columns, which are as many.
struct CutBasis {
  explicit CutBasis(Bytes payload);

  int block;
  std::span<const Member> members;  // All of the block, from the simplest.
  std::span<const uint32_t> basis;  // Places in `members`, in rising order.
  std::span<const uint32_t> nodes;  // Of the basis.
  // Its columns are the basis, then the own free columns, each of which it solves for on the cut.
  Triangle triangle;
};

Payload find_cut_basis(const Seeding& seeding, const Ordering& ordering, const Point& point,
                       const SolvedBlock& block, Progress& progress);

}  // namespace sirena
