// Solves a trace at eight values of d modulo one prime.
#pragma once

#include "replay/lanes.hpp"
#include "replay/trace.hpp"
#include "support/progress.hpp"

namespace sirena {

using Residues = std::array<uint64_t, kLanes>;

// For each target, its masters in rising order and their coefficients at the points.
struct Sample {
  explicit Sample(Bytes payload) {
    PayloadReader reader(payload);
    prime = reader.value<uint64_t>();
    points = reader.value<Residues>();
    masters = reader.rows<uint32_t>();
    values = reader.array<Residues>();
  }

  uint64_t prime;
  Residues points;
  RowsView<uint32_t> masters;
  std::span<const Residues> values;  // One for each item of `masters`.
};

struct ReplayOutput {
  Payload payload;
  size_t coefficients;
};

// Throws UnluckyPoint.
ReplayOutput replay(const Trace& trace, uint64_t prime, const Residues& points,
                    const std::string& instruction_set, Progress& progress);

}  // namespace sirena
