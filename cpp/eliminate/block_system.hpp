// The equations of one block, generated on demand from one template for each stem.
#pragma once

#include "eliminate/ibp.hpp"
#include "eliminate/spellings.hpp"
#include "support/progress.hpp"

namespace sirena {

struct EquationId {
  uint32_t pattern, rank;
  bool operator==(const EquationId&) const = default;
};

// What the symmetries say about a seed's identities.
enum class SeedUse : uint8_t {
  kPrimary,
  // The seed's integral is a sum of simpler ones. Its identities are still needed, since a shift
  // also changes the operator, but few of them are new.
  kSecondary,
  // A shift turns all its identities into those of simpler seeds.
  kImplied,
};

// Columns number the block's own integrals from the simplest, by level first. A spelling that is
// not canonical is a column too, with the equation that shifts it. An equation's level is that of
// its highest possible columns: its stem's for a symmetry or a triangle rule, and one more for an
// identity.
class BlockSystem {
 public:
  struct OwnStem {
    Stem stem;
    Stem representative;  // Its canonical denominators.
    const Shift* shift;   // Null if it is canonical.
    uint32_t level, first, count;
    // Its patterns: first the symmetries, then the identities if it is a seed, then triangle rules.
    uint32_t symmetries, identities, rules, end;
  };

  // Without subsectors, equations are those of the maximal cut. With them, the integrals of
  // subsectors are the first nodes, and the columns follow.
  BlockSystem(const Seeding& seeding, int block, bool with_subsectors, Progress& progress);

  uint32_t first_column() const { return subsectors_.end(); }
  uint32_t columns() const { return columns_; }
  uint32_t kept_columns() const { return columns_below(seeding_.kept_level + 1); }
  int lowest_level() const { return std::popcount(sector_); }
  int highest_level() const { return seeding_.level + 1; }
  uint32_t columns_below(int level) const {
    return stems_below_[level] < stems_.size() ? stems_[stems_below_[level]].first : columns_;
  }
  std::span<const OwnStem> stems(int level) const {
    return {stems_.data() + stems_below_[level], stems_.data() + stems_below_[level + 1]};
  }
  const Spellings& subsectors() const { return subsectors_; }

  // Terms are not collected: a column may occur in several.
  void generate(EquationId equation, std::vector<Term>& terms) const;

  // Calls `visit(stem, equation)` for each symmetry of a level, from the simplest stem.
  template <class Visit>
  void for_each_symmetry(int level, Visit visit) const {
    for (const OwnStem& own : stems(level)) {
      for (uint32_t rank = 0; rank < own.count; ++rank) {
        for (uint32_t at = own.symmetries; at < own.identities; ++at)
          visit(own, EquationId{at, rank});
      }
    }
  }
  // Calls `visit(use, equation)` for each identity of a level that no shift implies.
  template <class Visit>
  void for_each_identity(int level, std::span<const SeedUse> uses, Visit visit) const {
    for (const OwnStem& own : stems(level - 1)) {
      for (uint32_t rank = 0; own.identities < own.rules && rank < own.count; ++rank) {
        const SeedUse use = uses[own.first + rank];
        if (use == SeedUse::kImplied) continue;
        for (uint32_t at = own.identities; at < own.rules; ++at) visit(use, EquationId{at, rank});
      }
    }
  }
  // Calls `visit(stem, equation)` for each triangle rule of a level.
  template <class Visit>
  void for_each_rule(int level, Visit visit) const {
    for (const OwnStem& own : stems(level)) {
      for (uint32_t at = own.rules; at < own.end; ++at) {
        for (uint32_t rank = 0; rank < patterns_[at].products->size(); ++rank)
          visit(own, EquationId{at, rank});
      }
    }
  }

 private:
  struct Pattern {
    const std::vector<TemporalSum>* temporal;          // Of a symmetry.
    const std::vector<Monomials::Products>* products;  // Of an identity or a rule.
  };

  uint32_t own_index(const Stem& stem);
  void add_piece(const Stem& stem, int64_t coefficient, int slope, int factor);
  void add_patterns(size_t index);
  void number_columns();

  const Seeding& seeding_;
  Canoniser canoniser_;
  Sector sector_;
  bool with_subsectors_;
  std::vector<IbpOperator> operators_;
  std::vector<TriangleRule> rules_;
  Spellings subsectors_;
  std::vector<OwnStem> stems_;
  StemMap<uint32_t> own_indices_;
  std::vector<uint32_t> stems_below_;  // Each level.
  uint32_t columns_ = 0;
  std::vector<Pattern> patterns_;
  Rows<Term> pieces_;       // Of each pattern, by the first node of each stem.
  Array<uint8_t> factors_;  // For each piece, its temporal factor.
  std::vector<IbpTerm> scratch_;
};

}  // namespace sirena
