#include "eliminate/ibp.hpp"

#include "algebra/flint.hpp"

namespace sirena {

// ∂_i·(q f) = d q_i f − Σ_k α_k l_ki (2 L_k·Q − 2 N(L_k) N(Q)) f / D_k, where line k has the
// momentum L_k = Σ_i l_ki P_i. Everything is multiplied by the family's divisor.
IbpOperator::IbpOperator(const Family& family, int loop, const Momentum& q)
    : slope_(family.divisor * q[loop]) {
  for (int k = 0; k < family.size; ++k) {
    const Momentum& line = family.lines[k];
    if (!line[loop]) continue;
    const SquareSum product = family.twice_dot(line, q);
    for (int m = 0; m < family.size; ++m) {
      if (product[m]) pieces_.push_back({k, m, Monomials::kOne, -line[loop] * product[m]});
    }
    for (int i = 0; i < family.loops; ++i) {
      for (int j = 0; j <= i; ++j) {
        const int factor = line[i] * q[j] + (i == j ? 0 : line[j] * q[i]);
        if (!factor) continue;
        pieces_.push_back(
            {k, kNoLine, Monomials::pair(i, j), 2 * family.divisor * line[loop] * factor});
      }
    }
  }
}

std::vector<IbpOperator> IbpOperator::basis(const Family& family, Sector sector) {
  // The derivative along a denominator's own momentum cancels that denominator.
  const std::vector<Momentum> momenta = independent(family.lines_in(sector));
  std::vector<IbpOperator> operators;
  for (int loop = 0; loop < family.loops; ++loop) {
    for (const Momentum& q : momenta) operators.emplace_back(family, loop, q);
  }
  return operators;
}

void IbpOperator::apply(const Stem& seed, std::vector<IbpTerm>& terms) const {
  terms.assign(1, {seed, 0, slope_, Monomials::kOne});
  for (const Piece& piece : pieces_) {
    const int64_t coefficient = seed.alpha[piece.raised] * piece.coefficient;
    if (!coefficient) continue;
    if (piece.raised == piece.lowered) {
      terms[0].coefficient += coefficient;
      continue;
    }
    terms.push_back({seed, coefficient, 0, piece.factor});
    ++terms.back().stem.alpha[piece.raised];
    if (piece.lowered != kNoLine) --terms.back().stem.alpha[piece.lowered];
  }
  if (!terms[0].coefficient && !slope_) terms.erase(terms.begin());
}

std::vector<TriangleRule> TriangleRule::basis(const Family& family, Sector sector,
                                              const std::vector<IbpOperator>& operators) {
  // A term that raises the level is proportional to the power that it raises, so a sum in which
  // those cancel for one seed is a rule for all.
  Stem corner;
  for (int j = 0; j < family.size; ++j) corner.alpha[j] = sector >> j & 1;
  Monomials monomials(family.loops);
  std::vector<Part> parts;
  std::map<std::pair<std::array<uint64_t, 2>, uint32_t>, std::map<size_t, int64_t>> raising;
  std::vector<IbpTerm> terms;
  for (const IbpOperator& ibp : operators) {
    ibp.apply(corner, terms);
    for (int component = 0; component < family.loops; ++component) {
      for (const IbpTerm& term : terms) {
        if (term.stem.level() <= corner.level()) continue;
        const uint32_t monomial =
            monomials.products(0)[0][Monomials::times(term.factor, component)];
        raising[{term.stem.words(), monomial}][parts.size()] += term.coefficient;
      }
      parts.push_back({&ibp, component, 0});
    }
  }

  fmpz_mat_t matrix, kernel;
  fmpz_mat_init(matrix, raising.size(), parts.size());
  fmpz_mat_init(kernel, parts.size(), parts.size());
  for (slong row = 0; const auto& [integral, entries] : raising) {
    for (const auto& [part, value] : entries) fmpz_set_si(fmpz_mat_entry(matrix, row, part), value);
    ++row;
  }
  std::vector<TriangleRule> rules(fmpz_mat_nullspace(kernel, matrix));
  fmpz_mat_transpose(kernel, kernel);
  for (size_t rule = 0; rule < rules.size(); ++rule) {
    fmpz* const weights = fmpz_mat_entry(kernel, rule, 0);
    Integer content;
    _fmpz_vec_content(content, weights, parts.size());
    _fmpz_vec_scalar_divexact_fmpz(weights, weights, parts.size(), content);
    for (size_t part = 0; part < parts.size(); ++part) {
      SIRENA_REQUIRE(fmpz_bits(weights + part) < 20);
      parts[part].weight = fmpz_get_si(weights + part);
      if (parts[part].weight) rules[rule].parts_.push_back(parts[part]);
    }
  }
  fmpz_mat_clear(kernel);
  fmpz_mat_clear(matrix);
  return rules;
}

void TriangleRule::apply(const Stem& seed, std::vector<IbpTerm>& terms) const {
  terms.clear();
  std::vector<IbpTerm> identity;
  for (const Part& part : parts_) {
    part.ibp->apply(seed, identity);
    for (const IbpTerm& term : identity) {
      if (term.stem.level() > seed.level()) continue;
      terms.push_back({term.stem, term.coefficient * part.weight, int(term.slope * part.weight),
                       Monomials::times(term.factor, part.component)});
    }
  }
}

}  // namespace sirena
