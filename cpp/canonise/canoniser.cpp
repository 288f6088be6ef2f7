#include "canonise/canoniser.hpp"

#include <set>

namespace sirena {

bool Canoniser::is_preferred(const Stem& candidate, const Stem& best) const {
  if (const auto left = candidate.rank(), right = best.rank(); left != right) return left > right;
  const unsigned differing = candidate.sigma ^ best.sigma;
  return differing &&
         bool(candidate.sigma >> std::countr_zero(differing) & 1) == inverse_signatures_;
}

Canoniser::Representative Canoniser::representative(const Stem& stem) {
  const Stem denominators = stem.denominators();
  if (const Representative* known = representatives_.find(denominators)) return *known;
  Representative best{nullptr, {}};
  for (const Shift& shift : symmetries.shifts(stem.sector())) {
    const Stem image = shift.apply(denominators);
    if (is_preferred(image, best.denominators)) best = {&shift, image};
  }
  if (best.denominators == denominators) best.shift = nullptr;
  representatives_.insert(denominators, best);
  return best;
}

const std::vector<const Shift*>& Canoniser::stabiliser(const Stem& denominators) {
  if (const auto* known = stabilisers_.find(denominators)) return **known;
  std::vector<const Shift*> fixing;
  for (const Shift& shift : symmetries.shifts(denominators.sector())) {
    if (shift.apply(denominators) == denominators) fixing.push_back(&shift);
  }
  const auto [entry, is_new] = generators_.try_emplace(fixing);
  std::vector<const Shift*>& generators = entry->second;
  stabilisers_.insert(denominators, &generators);
  if (!is_new) return generators;

  const Matrix unit = identity(symmetries.family.loops);
  Matrix reflection = unit;
  for (Momentum& row : reflection) row = -row;
  std::set<Matrix> generated{unit, reflection};
  for (const Shift* shift : fixing) {
    if (generated.contains(shift->matrix)) continue;
    generators.push_back(shift);
    for (std::vector<Matrix> open(generated.begin(), generated.end()); !open.empty();) {
      const Matrix element = open.back();
      open.pop_back();
      for (const Shift* generator : generators) {
        const Matrix product = element * generator->matrix;
        if (generated.insert(product).second) open.push_back(product);
      }
    }
  }
  return generators;
}

const std::vector<StemTerm>& Canoniser::expand(const Shift& shift, const Stem& numerators) {
  auto& known = expansions_[&shift].spatial;
  if (const auto* found = known.find(numerators)) return **found;
  const Family& family = symmetries.family;
  int line = 0;
  while (line < family.size && !numerators.alpha[line]) ++line;
  std::vector<StemTerm> terms;
  if (line == family.size) {
    terms.push_back({numerators, 1});
  } else {
    Stem rest = numerators;
    ++rest.alpha[line];
    const SquareSum factor = family.square(family.lines[line] * shift.matrix);
    for (const StemTerm& term : expand(shift, rest)) {
      for (int j = 0; j < family.size; ++j) {
        if (!factor[j]) continue;
        terms.push_back({term.stem, checked_product(term.coefficient, factor[j])});
        --terms.back().stem.alpha[j];
      }
    }
    collect(terms, [](const StemTerm& term) { return term.stem.words(); });
  }
  known.insert(numerators, &polynomials_.emplace_back(terms));
  return polynomials_.back();
}

const std::vector<TemporalSum>& Canoniser::expand_temporal(const Shift& shift, int degree) {
  auto& known = expansions_[&shift].temporal;
  if (known.empty()) known.push_back({{{1, 0}}});
  for (int lower = known.size() - 1; lower < degree; ++lower) {
    std::vector<TemporalSum> sums(monomials.of_degree(lower + 1).size());
    for (uint32_t rank = 0; rank < known[lower].size(); ++rank) {
      for (int i = 0; i < symmetries.family.loops; ++i) {
        TemporalSum& sum = sums[monomials.raised(lower, rank, i)];
        if (sum.empty()) sum = monomials.times(known[lower][rank], lower, shift.matrix[i]);
      }
    }
    known.push_back(std::move(sums));
  }
  return known[degree];
}

int64_t Canoniser::divisor(const Stem& stem) const {
  int64_t power = 1;
  if (symmetries.family.divisor == 1) return power;
  for (int k = stem.level() - stem.r(); k > 0; --k) {
    power = checked_product(power, symmetries.family.divisor);
  }
  return power;
}

}  // namespace sirena
