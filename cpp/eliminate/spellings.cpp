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
  spellings_.push_back(spelling);
  expansions_.add_row(expansion);
  first_nodes_.insert(stem, spelling.first);
  return spelling.first;
}

size_t Spellings::holding(uint32_t node) const {
  return std::ranges::upper_bound(spellings_, node, {}, &Spelling::first) - spellings_.begin() - 1;
}

void Spellings::define(size_t index, uint32_t rank, std::vector<Term>& terms) const {
  const Spelling& spelling = spellings_[index];
  terms.assign(1, {-spelling.divisor, spelling.first + rank});
  append_product(expansions_[index], (*spelling.temporal)[rank], terms);
}

}  // namespace sirena
