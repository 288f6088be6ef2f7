// Walks back from the targets through the kept elimination, and writes what they need as a Trace.
#pragma once

#include "eliminate/masters.hpp"
#include "replay/trace.hpp"

namespace sirena {

struct TrimOutput {
  Payload payload;
  size_t equations, nodes;
};

TrimOutput trim(const SolvedBlocks& blocks, const Selection& selection, const Point& point,
                Progress& progress);

}  // namespace sirena
