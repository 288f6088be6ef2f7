// Exact coefficients for a share of the targets, each verified before it is written down.
#pragma once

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
  Shortfall shortfall;
};

// `check` is at a prime and values of d that no other sample has, and is never fitted to.
ReconstructOutput reconstruct(const std::vector<Sample>& samples, const Sample& check,
                              const std::optional<RuleTexts>& earlier, size_t share, size_t shares,
                              Progress& progress);

}  // namespace sirena
