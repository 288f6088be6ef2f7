// Exact coefficients for a share of the targets, each verified before it is written down.
#pragma once

#include "eliminate/masters.hpp"
#include "reconstruct/fit.hpp"
#include "replay/modular_rules.hpp"

namespace sirena {

// The rules of every `shares`-th target. A coefficient that is still open has no text.
struct RuleTexts {
  explicit RuleTexts(Bytes payload) {
    PayloadReader reader(payload);
    masters = reader.rows<uint32_t>();
    texts = reader.rows<char>();
    sums = reader.array<uint64_t>();
  }

  RowsView<uint32_t> masters;
  RowsView<char> texts;            // One for each item of `masters`.
  std::span<const uint64_t> sums;  // Of each rule's terms so far, as a Selection's values are.
};

struct ReconstructOutput {
  Payload payload;
  size_t open = 0;          // Coefficients that need more samples.
  size_t contradicted = 0;  // Rules that fit the replays and not the first elimination.
  Shortfall shortfall;
};

// `check` is at a prime and values of d that no other sample has, and is never fitted to. All
// samples come from a trace, so each rule is also compared with `first`, which does not.
ReconstructOutput reconstruct(const std::vector<Sample>& samples, const Sample& check,
                              const Selection& first, const std::optional<RuleTexts>& earlier,
                              size_t share, size_t shares, Progress& progress);

// The finished rules of all shares as ModularRules. Throws UnluckyPoint.
Payload reduce_rules(const std::vector<RuleTexts>& shares, uint64_t prime, Progress& progress);

}  // namespace sirena
