// The integrals and sums that were asked for, in terms of canonical integrals.
#pragma once

#include "eliminate/ordering.hpp"
#include "eliminate/solved_block.hpp"
#include "eliminate/spellings.hpp"
#include "support/progress.hpp"

namespace sirena {

// Its items are numbered: first the integrals, then the sums.
struct Request {
  std::vector<Integral> integrals;
  // Each term is an earlier item, and a and b of its factor a + b d.
  std::vector<std::vector<std::tuple<uint32_t, int64_t, int32_t>>> sums;
  std::vector<uint32_t> targets;  // The items that are to be solved.
};

// Laid out like the first run of a block's nodes, with only the nodes that some item needs.
struct Targets {
  Targets(const Seeding& seeding, const SolvedBlocks& blocks, const Request& request,
          Progress& progress);

  std::vector<Place> imports;
  Rows<Term> equations;
  std::vector<uint32_t> integrals, nodes;  // The node of each integral, and of each target.
};

}  // namespace sirena
