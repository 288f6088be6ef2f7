// The integration-by-parts identities ∂/∂p_i · q, on the spatial momenta.
#pragma once

#include "canonise/family.hpp"
#include "canonise/monomials.hpp"

namespace sirena {

// (coefficient + slope d) times a stem, times the seed's temporal monomial and perhaps N_i N_j.
// An identity depends on beta only through that monomial, so it is worked out once for a stem.
struct IbpTerm {
  static constexpr int kNoPair = -1;
  Stem stem;
  int64_t coefficient;
  int slope;
  int pair;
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
    int raised, lowered, pair;
    int64_t coefficient;
  };
  static constexpr int kNoLine = -1;

  int slope_;
  std::vector<Piece> pieces_;
};

}  // namespace sirena
