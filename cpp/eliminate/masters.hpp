// Names the masters: the simplest integrals, in the user's order, that span the targets.
// The blocks were eliminated in an order of their own, so any basis can follow from them.
#pragma once

#include "eliminate/cut_basis.hpp"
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
  // Each target's value at the first elimination's point, if each master's is `generic(number)`.
  // These come from the blocks alone, and owe nothing to a trace.
  std::span<const uint64_t> values;
  uint64_t prime, d;
};

struct SelectionOutput {
  Payload payload;
  std::vector<Integral> masters;  // Those that the integrals need, from the simplest.
  std::vector<uint32_t> numbers;  // What the exchanges call them.
  // Whether each is independent of all simpler integrals even where its subsectors count as zero.
  std::vector<bool> new_on_cut;
  std::vector<uint32_t> in_targets;              // The numbers of those that the targets need.
  std::vector<std::vector<uint32_t>> by_target;  // The same for each, if that was asked for.
};

// Blocks without vectors need their `bases`.
SelectionOutput select_masters(const Seeding& seeding, const Ordering& ordering, const Point& point,
                               const SolvedBlocks& blocks, std::span<const CutBasis> bases,
                               const Request& request, bool by_target, Progress& progress);

}  // namespace sirena
