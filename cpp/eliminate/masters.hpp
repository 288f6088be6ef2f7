// Names the masters: the simplest integrals, in the user's order, that span the targets.
// The blocks were eliminated in an order of their own, so any basis can follow from them.
#pragma once

#include "eliminate/targets.hpp"

namespace sirena {

// One equation of the small system that turns free columns into masters: a relation's node is
// zero, and any other node is the master with this number.
struct Exchange {
  static constexpr uint32_t kRelation = UINT32_MAX;
  Place place;
  uint32_t master;
};

struct Selection {
  explicit Selection(Bytes payload);

  std::span<const Exchange> exchanges;
  std::span<const Place> imports;  // These three are the Targets.
  RowsView<Term> equations;
  std::span<const uint32_t> nodes;
  // Each target over the masters' numbers, from the highest, at the first elimination's point.
  // These come from the blocks' vectors alone, and owe nothing to a trace.
  RowsView<Entry> rules;
  uint64_t prime, d;
};

struct SelectionOutput {
  Payload payload;
  std::vector<Integral> masters;  // Those that the targets need, from the simplest.
  std::vector<uint32_t> numbers;  // What the exchanges call them.
  // Whether each is independent of all simpler integrals even where its subsectors count as zero.
  std::vector<bool> new_on_cut;
};

SelectionOutput select_masters(const Seeding& seeding, const Ordering& ordering, const Point& point,
                               const SolvedBlocks& blocks, const std::vector<Integral>& integrals,
                               Progress& progress);

}  // namespace sirena
