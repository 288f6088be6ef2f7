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

// Columns number the block's own integrals from the simplest, by level first: those above the kept
// level are then eliminated inside the block, and no other block sees them. A spelling that is not
// canonical is a column too, with the equation that shifts it.
class BlockSystem {
 public:
  struct OwnStem {
    Stem stem;
    Stem representative;  // Its canonical denominators.
    const Shift* shift;   // Null if it is canonical.
    uint32_t level, first, count;
    // Its patterns: first the symmetries, then the identities if it is a seed.
    uint32_t symmetries, identities, end;
  };

  // Without subsectors, equations are those of the maximal cut. With them, the integrals of
  // subsectors are the first nodes, and the columns follow.
  BlockSystem(const Seeding& seeding, int block, bool with_subsectors, Progress& progress);

  uint32_t first_column() const { return subsectors_.end(); }
  uint32_t columns() const { return columns_; }
  uint32_t kept_columns() const { return kept_columns_; }
  const std::vector<OwnStem>& stems() const { return stems_; }
  const Spellings& subsectors() const { return subsectors_; }

  // Terms are not collected: a column may occur in several.
  void generate(EquationId equation, std::vector<Term>& terms) const;

  // Both call `visit(stem, equation)` for each equation, from the simplest stem.
  template <class Visit>
  void for_each_symmetry(Visit visit) const {
    for (const OwnStem& own : stems_) {
      for (uint32_t rank = 0; rank < own.count; ++rank) {
        for (uint32_t at = own.symmetries; at < own.identities; ++at)
          visit(own, EquationId{at, rank});
      }
    }
  }
  template <class Visit>
  void for_each_identity(std::span<const SeedUse> uses, Visit visit) const {
    for (const OwnStem& own : stems_) {
      for (uint32_t rank = 0; own.identities < own.end && rank < own.count; ++rank) {
        if (uses[own.first + rank] == SeedUse::kImplied) continue;
        for (uint32_t at = own.identities; at < own.end; ++at) visit(own, EquationId{at, rank});
      }
    }
  }

 private:
  struct Pattern {
    const std::vector<TemporalSum>* temporal;                    // Of a symmetry.
    const std::array<uint32_t, Monomials::kPairs>* times_pairs;  // Of an identity.
  };

  uint32_t own_index(const Stem& stem);
  void add_piece(const Stem& stem, int64_t coefficient, int slope, int pair);
  void add_patterns(size_t index, const std::vector<IbpOperator>& operators);
  void number_columns();

  const Seeding& seeding_;
  Canoniser canoniser_;
  Sector sector_;
  bool with_subsectors_;
  Spellings subsectors_;
  std::vector<OwnStem> stems_;
  StemMap<uint32_t> own_indices_;
  uint32_t columns_ = 0, kept_columns_ = 0;
  std::vector<Pattern> patterns_;
  Rows<Term> pieces_;    // Of each pattern, by the first node of each stem.
  Array<int8_t> pairs_;  // For each piece, its factor N_i N_j.
  std::vector<IbpTerm> scratch_;
};

}  // namespace sirena
