#include "eliminate/targets.hpp"

#include <numeric>
#include <unordered_map>

namespace sirena {
namespace {

Stem to_stem(const Seeding& seeding, const Integral& integral) {
  const Family& family = seeding.family();
  const auto& [alpha, beta, sigma] = integral;
  const auto within = [](const std::vector<int>& values, int least, int most) {
    return std::ranges::all_of(values, [&](int value) { return value >= least && value <= most; });
  };
  const auto sum = [](const std::vector<int>& values) {
    return std::reduce(values.begin(), values.end());
  };
  if (int(alpha.size()) != family.size || int(beta.size()) > family.size ||
      int(sigma.size()) != family.loops || !within(alpha, -kMaxPower, kMaxPower) ||
      !within(beta, 0, 2 * kMaxPower) || !within(sigma, 0, 1) ||
      sum(beta) != seeding.s(sum(alpha))) {
    throw std::invalid_argument("an integral does not belong to the system that was solved");
  }
  Stem stem;
  std::ranges::copy(alpha, stem.alpha.begin());
  for (int i = 0; i < family.loops; ++i) stem.sigma |= sigma[i] << i;
  if (stem.level() > seeding.kept_level) {
    throw std::invalid_argument("an integral lies above the level that was solved");
  }
  return stem;
}

TemporalSum temporal_numerator(const Family& family, Monomials& monomials,
                               const std::vector<int>& beta) {
  TemporalSum sum{{1, 0}};
  int degree = 0;
  for (size_t line = 0; line < beta.size(); ++line) {
    for (int k = 0; k < beta[line]; ++k) sum = monomials.times(sum, degree++, family.lines[line]);
  }
  return sum;
}

}  // namespace

Targets::Targets(const Seeding& seeding, const SolvedBlocks& blocks, const Request& request,
                 Progress& progress) {
  Canoniser canoniser(*seeding.symmetries, seeding.inverse_signatures);
  Spellings spellings(seeding, canoniser);
  std::unordered_map<uint32_t, uint32_t> renumbered;
  const auto add_node = [&](Place place, std::vector<Term>& terms) {
    if (!terms.empty()) terms[0].node = imports.size();
    imports.push_back(place);
    equations.add_row(terms);
    return uint32_t(imports.size() - 1);
  };
  const auto need = [&](const auto& self, uint32_t node) -> uint32_t {
    if (const auto known = renumbered.find(node); known != renumbered.end()) return known->second;
    const Spellings::Spelling& spelling = spellings.holding(node);
    std::vector<Term> terms;
    Place place{SolvedBlock::kNotImported, 0};
    if (spelling.block == Spellings::kShifted) {
      spellings.define(node, terms);
      for (Term& term : std::span(terms).subspan(1)) term.node = self(self, term.node);
    } else {
      place = {uint32_t(spelling.block),
               blocks[spelling.block].first_node(spelling.stem) + node - spelling.first};
    }
    return renumbered[node] = add_node(place, terms);
  };

  for (const Integral& integral : request.integrals) {
    progress.step(integrals.size(), request.integrals.size());
    std::vector<Term> terms{{-1, 0}};
    const uint32_t first = spellings.add(to_stem(seeding, integral));
    if (first != Spellings::kZero) {
      for (const TemporalTerm& term :
           temporal_numerator(seeding.family(), canoniser.monomials, integral[1])) {
        terms.push_back({term.coefficient, need(need, first + term.rank)});
      }
    }
    const bool is_alias = terms.size() == 2 && terms[1].coefficient == 1;
    integrals.push_back(is_alias ? terms[1].node : add_node({SolvedBlock::kNotImported, 0}, terms));
  }
  std::vector<uint32_t> items = integrals;
  for (const auto& sum : request.sums) {
    std::vector<Term> terms{{-1, 0}};
    for (const auto& [item, constant, slope] : sum)
      terms.push_back({constant, items.at(item), slope});
    items.push_back(add_node({SolvedBlock::kNotImported, 0}, terms));
  }
  for (uint32_t item : request.targets) nodes.push_back(items.at(item));
}

}  // namespace sirena
