// The integrals that were asked for, in terms of canonical ones.
#pragma once

#include "eliminate/ordering.hpp"
#include "eliminate/solved_block.hpp"
#include "eliminate/spellings.hpp"
#include "support/progress.hpp"

namespace sirena {

// Adds a shifted integral's weight, times each coefficient of its definition, to that term's
// weight.
void pass_back_definition(std::span<const Term> terms, uint64_t weight, const Point& point,
                          std::vector<Wide>& weights);

// Laid out like the first run of a block's nodes, with only the nodes that some target needs.
struct Targets {
  Targets(const Seeding& seeding, const SolvedBlocks& blocks,
          const std::vector<Integral>& integrals, Progress& progress);

  // One generic combination of all targets, as weights of the imports.
  std::vector<Entry> generic_combination(const Point& point) const;

  std::vector<Place> imports;
  Rows<Term> equations;
  std::vector<uint32_t> nodes;  // Of each target.
};

}  // namespace sirena
