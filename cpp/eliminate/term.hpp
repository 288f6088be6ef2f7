// One term of an equation, valid for every prime and every d.
#pragma once

#include <cstdint>
#include <vector>

#include "algebra/field.hpp"

namespace sirena {

// (coefficient + slope d) times the integral that has this number.
struct Term {
  int64_t coefficient;
  uint32_t node;
  int32_t slope = 0;
};

// A value of d modulo a prime.
struct Point {
  Field field;
  uint64_t d;

  uint64_t evaluate(const Term& term) const {
    const uint64_t constant = field.from_signed(term.coefficient);
    return term.slope ? field.reduce(Wide(field.from_signed(term.slope)) * d + constant) : constant;
  }

  uint64_t sum(std::span<const Term> terms, const uint64_t* values) const {
    Wide total = 0;
    for (const Term& term : terms) total += Wide(evaluate(term)) * values[term.node];
    return field.reduce(total);
  }

  // The terms as a sparse vector, times a factor. The result lives in `entries`.
  std::span<const Entry> evaluate(std::span<const Term> terms, std::vector<Entry>& entries,
                                  uint64_t factor = 1) const {
    entries.resize(terms.size());
    for (size_t at = 0; at < terms.size(); ++at) {
      const uint64_t value = evaluate(terms[at]);
      entries[at] = {factor == 1 ? value : field.multiply(value, factor), terms[at].node};
    }
    return entries;
  }
  // The same for an equation that defines the integral of its first term, solved for that.
  std::span<const Entry> definition(std::span<const Term> terms,
                                    std::vector<Entry>& entries) const {
    return evaluate(terms.subspan(1), entries, solving_factor(evaluate(terms[0])));
  }

  // What turns the rest of `lead x + rest = 0` into x.
  uint64_t solving_factor(uint64_t lead) const {
    return lead == field.prime() - 1 ? 1 : field.negate(lead == 1 ? 1 : field.invert(lead));
  }
};

}  // namespace sirena
