// Exact coefficients for a share of the targets, each verified before it is written down.
#pragma once

#include "eliminate/masters.hpp"
#include "reconstruct/fit.hpp"
#include "replay/replay.hpp"

namespace sirena {

// The rules of every `shares`-th target. A coefficient that is still open has no text.
struct RuleTexts {
  explicit RuleTexts(Bytes payload) {
    PayloadReader reader(payload);
    masters = reader.rows<uint32_t>();
    texts = reader.rows<char>();
  }

  RowsView<uint32_t> masters;
  RowsView<char> texts;  // One for each item of `masters`.
};

struct ReconstructOutput {
  Payload payload;
  size_t open = 0;  // Coefficients that need more samples.
  std::vector<size_t> open_targets;
  size_t contradicted = 0;  // Coefficients that fit the replays and not the first elimination.
  Shortfall shortfall;
};

// `check` is at a prime and values of d that no other sample has, and is never fitted to. All
// samples come from a trace, so each coefficient is also compared with `first`, which does not.
ReconstructOutput reconstruct(const std::vector<Sample>& samples, const Sample& check,
                              const Selection& first, const std::optional<RuleTexts>& earlier,
                              size_t share, size_t shares, Progress& progress);

}  // namespace sirena
