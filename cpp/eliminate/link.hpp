// The second half of a block's elimination: puts back the subsectors, once they are solved.
#pragma once

#include "eliminate/circuit.hpp"

namespace sirena {

struct LinkOutput {
  Payload payload;     // A SolvedBlock.
  size_t independent;  // How many of the IBP identities are independent.
};

LinkOutput link_block(const Seeding& seeding, int block, const Point& point, const Cut& cut,
                      const SolvedBlocks& below, bool with_vectors, Progress& progress);

}  // namespace sirena
