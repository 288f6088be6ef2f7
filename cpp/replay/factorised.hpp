// A trace that is eliminated at one value of d, as a list of weighted sums.
#pragma once

#include "replay/trace.hpp"
#include "support/progress.hpp"

namespace sirena {

// Each step is a weighted sum of earlier steps. The first ones are the free columns and the column
// that must cancel, and have no inputs.
struct FactorisedTrace {
  // Moving d by t adds t × weight × `from` to the sum of `to`. `from` may be the later step.
  struct Slope {
    uint64_t weight;
    uint32_t from, to;
  };

  static constexpr double kShareOfTask = 0.25;

  // Throws UnluckyPoint.
  FactorisedTrace(const Trace& trace, const Point& point, Progress& progress);

  uint32_t leaves;
  Rows<Entry> inputs;
  std::vector<Slope> slopes;  // In rising order of `to`.
  std::vector<uint32_t> step_of_node;
};

}  // namespace sirena
