#include "eliminate/spellings.hpp"

namespace sirena {

// The recursion ends, because a term is canonical unless a numerator cancelled a denominator.
uint32_t Spellings::add(const Stem& stem) {
  if (const uint32_t* known = first_nodes_.find(stem)) return *known;
  if (canoniser_.symmetries.is_zero(stem.sector())) return kZero;
  const int degree = seeding_.s(stem.r());
  Spelling spelling{stem,     0,       uint32_t(canoniser_.monomials.of_degree(degree).size()),
                    kShifted, nullptr, 1};
  std::vector<Term> expansion;
  if (const auto [shift, denominators] = canoniser_.representative(stem); shift) {
    spelling.temporal = &canoniser_.expand_temporal(*shift, degree);
    spelling.divisor = canoniser_.divisor(stem);
    for (const StemTerm& term : canoniser_.expand(*shift, stem.numerators())) {
      const uint32_t node = add(denominators.times(term.stem));
      if (node != kZero) expansion.push_back({term.coefficient, node});
    }
  } else {
    spelling.block = canoniser_.symmetries.block_of(stem.sector(), stem.sigma);
  }
  const auto is_sum = [](const TemporalSum& sum) { return sum.size() > 1; };
  if (expansion.size() > 1 && std::ranges::any_of(*spelling.temporal, is_sum)) {
    // The spatial sum gets nodes of its own. Multiplied out, the two would have far more terms.
    Spelling spatial = spelling;
    spatial.temporal = nullptr;
    expansion = {{1, append(spatial, expansion)}};
    spelling.divisor = 1;
  }
  const uint32_t first = append(spelling, expansion);
  first_nodes_.insert(stem, first);
  return first;
}

uint32_t Spellings::append(Spelling spelling, std::span<const Term> expansion) {
  spelling.first = claim_nodes(end_, spelling.count);
  holders_.resize(end_, spellings_.size());
  spellings_.push_back(spelling);
  expansions_.add_row(expansion);
  return spelling.first;
}

void Spellings::define(uint32_t node, std::vector<Term>& terms) const {
  const Spelling& spelling = holding(node);
  const std::span<const Term> expansion = expansions_[holders_[node]];
  const uint32_t rank = node - spelling.first;
  terms.assign(1, {-spelling.divisor, node});
  if (spelling.temporal) return append_product(expansion, (*spelling.temporal)[rank], terms);
  for (const Term& stem : expansion) terms.push_back({stem.coefficient, stem.node + rank});
}

void Spellings::evaluate_shifted(const Point& point, uint64_t* values) const {
  const Field& field = point.field;
  std::vector<Entry> entries;
  for (size_t index = 0; index < spellings_.size(); ++index) {
    const Spelling& spelling = spellings_[index];
    if (spelling.block != kShifted) continue;
    const uint64_t factor = point.solving_factor(field.from_signed(-spelling.divisor));
    const std::span<const Entry> spatial = point.evaluate(expansions_[index], entries, factor);
    for (uint32_t rank = 0; rank < spelling.count; ++rank) {
      if (!spelling.temporal) {
        values[spelling.first + rank] = field.dot(spatial, values + rank);
        continue;
      }
      Wide sum = 0;
      for (const TemporalTerm& term : (*spelling.temporal)[rank])
        sum += Wide(field.from_signed(term.coefficient)) * field.dot(spatial, values + term.rank);
      values[spelling.first + rank] = field.reduce(sum);
    }
  }
}

}  // namespace sirena
