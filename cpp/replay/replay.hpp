// Solves a trace at eight values of d modulo one prime.
#pragma once

#include "replay/lane_rows.hpp"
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

ReplayOutput write_sample(const LaneField& field, const Residues& points,
                          std::span<const LaneSpan> rules);

// Rewrites vectors over some columns in masters. Each master has a slot: a column below all others,
// so that no row is solved for it. Both functions throw UnluckyPoint.
class MasterExchange {
 public:
  // One further column must cancel from every result.
  MasterExchange(const LaneField& field, uint32_t slots, uint32_t columns, Progress& progress)
      : echelon_(field, slots + columns + 1),
        slots_(slots),
        columns_(columns),
        progress_(progress) {}

  // The vector equals this master, or zero for Exchange::kRelation.
  void add(const LaneSpan& vector, uint32_t master);
  // The result lives as long as this object.
  LaneSpan express(const LaneSpan& vector);

 private:
  LaneEchelon echelon_;
  uint32_t slots_, columns_;
  Progress& progress_;
  LaneArena arena_;
};

// Throws UnluckyPoint.
ReplayOutput replay(const Trace& trace, uint64_t prime, const Residues& points, Progress& progress);

}  // namespace sirena
