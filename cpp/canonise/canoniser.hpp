// Brings denominators and signature to their orbit's representative, and expands the numerators.
#pragma once

#include <deque>
#include <unordered_map>

#include "canonise/monomials.hpp"
#include "canonise/symmetries.hpp"
#include "support/array.hpp"

namespace sirena {

struct StemTerm {
  Stem stem;
  int64_t coefficient;
};

// It caches what it computes, so each task has its own.
class Canoniser {
 public:
  struct Representative {
    const Shift* shift;  // The cheapest shift to it, or null if the stem is canonical.
    Stem denominators;
  };

  Canoniser(const Symmetries& family_symmetries, bool inverse_signatures)
      : symmetries(family_symmetries),
        monomials(symmetries.family.loops),
        inverse_signatures_(inverse_signatures) {}

  // The greatest sector, then the greatest alphas, then the first signature by `sig_order`.
  Representative representative(const Stem& stem);
  // Generators of the shifts that fix a representative. They give the extra equations.
  const std::vector<const Shift*>& stabiliser(const Stem& denominators);

  // A shift acts on the negative alphas and on the temporal monomial separately. The first
  // result is to be divided by `divisor(stem)`; the second has one row for each monomial.
  const std::vector<StemTerm>& expand(const Shift& shift, const Stem& numerators);
  const std::vector<TemporalSum>& expand_temporal(const Shift& shift, int degree);
  int64_t divisor(const Stem& stem) const;

  const Symmetries& symmetries;
  Monomials monomials;

 private:
  struct Expansions {
    StemMap<const std::vector<StemTerm>*> spatial;
    std::deque<std::vector<TemporalSum>> temporal;
  };

  bool is_preferred(const Stem& candidate, const Stem& best) const;

  bool inverse_signatures_;
  StemMap<Representative> representatives_;
  StemMap<const std::vector<const Shift*>*> stabilisers_;
  std::map<std::vector<const Shift*>, std::vector<const Shift*>> generators_;
  std::unordered_map<const Shift*, Expansions> expansions_;
  std::deque<std::vector<StemTerm>> polynomials_;
};

}  // namespace sirena
