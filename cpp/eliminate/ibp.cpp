#include "eliminate/ibp.hpp"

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
      if (product[m]) pieces_.push_back({k, m, IbpTerm::kNoPair, -line[loop] * product[m]});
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
  terms.assign(1, {seed, 0, slope_, IbpTerm::kNoPair});
  for (const Piece& piece : pieces_) {
    const int64_t coefficient = seed.alpha[piece.raised] * piece.coefficient;
    if (!coefficient) continue;
    if (piece.raised == piece.lowered) {
      terms[0].coefficient += coefficient;
      continue;
    }
    terms.push_back({seed, coefficient, 0, piece.pair});
    ++terms.back().stem.alpha[piece.raised];
    if (piece.lowered != kNoLine) --terms.back().stem.alpha[piece.lowered];
  }
  if (!terms[0].coefficient && !slope_) terms.erase(terms.begin());
}

}  // namespace sirena
