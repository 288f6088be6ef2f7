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
  spelling.first = claim_nodes(end_, spelling.count);
  holders_.resize(end_, spellings_.size());
  spellings_.push_back(spelling);
  expansions_.add_row(expansion);
  first_nodes_.insert(stem, spelling.first);
  return spelling.first;
}

void Spellings::define(uint32_t node, std::vector<Term>& terms) const {
  const Spelling& spelling = holding(node);
  terms.assign(1, {-spelling.divisor, node});
  append_product(expansions_[holders_[node]], (*spelling.temporal)[node - spelling.first], terms);
}

// The spatial and the temporal sum are done one after the other, and not multiplied out.
void Spellings::evaluate_shifted(const Point& point, uint64_t* values) const {
  const Field& field = point.field;
  std::vector<uint64_t> spatial;
  for (size_t index = 0; index < spellings_.size(); ++index) {
    const Spelling& spelling = spellings_[index];
    if (spelling.block != kShifted) continue;
    const uint64_t factor = point.solving_factor(field.from_signed(-spelling.divisor));
    spatial.resize(spelling.count);
    for (uint32_t rank = 0; rank < spelling.count; ++rank) {
      spatial[rank] = point.sum(expansions_[index], values + rank);
      if (factor != 1) spatial[rank] = field.multiply(spatial[rank], factor);
    }
    for (uint32_t rank = 0; rank < spelling.count; ++rank) {
      Wide sum = 0;
      for (const TemporalTerm& term : (*spelling.temporal)[rank])
        sum += Wide(field.from_signed(term.coefficient)) * spatial[term.rank];
      values[spelling.first + rank] = field.reduce(sum);
    }
  }
}

}  // namespace sirena
