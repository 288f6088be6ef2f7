// Rules for every d modulo one prime. Sampling them costs far less than a replay.
#pragma once

#include "replay/replay.hpp"

namespace sirena {

// Polynomials are in d − `d`, with the power as an entry's index.
struct ModularRules {
  struct Quotient {
    uint32_t numerator, denominator;
  };

  explicit ModularRules(Bytes payload);

  uint64_t prime, d;
  RowsView<uint32_t> masters;           // Of each target, in rising order.
  std::span<const Quotient> quotients;  // One for each item of `masters`.
  RowsView<Entry> numerators, denominators;
};

// Collects the tables of ModularRules.
struct ModularRulesWriter {
  // Returns the polynomial's number in its table.
  static uint32_t add(Rows<Entry>& table, std::span<const uint64_t> polynomial);
  Payload finish(uint64_t prime, uint64_t d) &&;

  Rows<uint32_t> masters;
  std::vector<ModularRules::Quotient> quotients;
  Rows<Entry> numerators, denominators;
};

// With `new_masters`, that many rules at the end are of the integrals with these numbers, and the
// others are rewritten in those. Throws UnluckyPoint.
ReplayOutput sample(const ModularRules& rules, uint64_t prime, const Residues& points,
                    std::span<const uint32_t> new_masters, Progress& progress);

}  // namespace sirena
