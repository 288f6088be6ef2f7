// The integration-by-parts identities ∂/∂p_i · q, on the spatial momenta.
#pragma once

#include "canonise/family.hpp"
#include "canonise/monomials.hpp"

namespace sirena {

// (coefficient + slope d) times a stem, times the seed's temporal monomial and a factor.
// An identity depends on beta only through that monomial, so it is worked out once for a stem.
struct IbpTerm {
  Stem stem;
  int64_t coefficient;
  int slope;
  int factor;  // As Monomials numbers them.
};

class IbpOperator {
 public:
  IbpOperator(const Family& family, int loop, const Momentum& q);

  // L² operators that span all of them, chosen so that the sector's identities are short.
  static std::vector<IbpOperator> basis(const Family& family, Sector sector);

  void apply(const Stem& seed, std::vector<IbpTerm>& terms) const;

 private:
  // What the derivative of line `raised` gives, for each unit of that line's power.
  struct Piece {
    int raised, lowered, factor;
    int64_t coefficient;
  };
  static constexpr int kNoLine = -1;

  int slope_;
  std::vector<Piece> pieces_;
};

// A sum of identities, each times one temporal component, in which no term raises the level. The
// triangle rule and the sunset's factorisation are of this kind. Elimination would find them too,
// but as sums of thousands of equations.
class TriangleRule {
 public:
  // A basis of those that the sector has. The operators must outlive them.
  static std::vector<TriangleRule> basis(const Family& family, Sector sector,
                                         const std::vector<IbpOperator>& operators);

  // Its terms multiply a monomial whose degree is one below the seed's.
  void apply(const Stem& seed, std::vector<IbpTerm>& terms) const;

 private:
  struct Part {
    const IbpOperator* ibp;
    int component;
    int64_t weight;
  };
  std::vector<Part> parts_;
};

}  // namespace sirena
