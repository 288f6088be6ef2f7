// Which integrals of one mass dimension seed the IBP identities.
#pragma once

#include <optional>

#include "canonise/canoniser.hpp"

namespace sirena {

// The paper's bounds, which choose the seeds when `rerun` is off.
struct Limits {
  int max_r, max_s, alpha_ini;
};

struct Seeding {
  const Symmetries* symmetries;
  int dimension;
  int level;       // No seed is above it, so no integral is more than one above.
  int kept_level;  // Integrals up to here can be asked for, and can be masters.
  bool inverse_signatures;
  std::optional<Limits> limits;
  bool rules_above = false;  // Triangle rules are also seeded one level higher.

  const Family& family() const { return symmetries->family; }
  // The degree of the temporal numerator, as the mass dimension fixes it.
  int s(int r) const { return dimension - 4 * family().loops + 2 * r; }
  bool is_seed(const Stem& canonical) const;
  bool has_rules(const Stem& canonical) const {
    return is_seed(canonical) || (rules_above && canonical.level() == level + 1);
  }
  // Throws unless every power fits a Stem.
  void validate() const;
};

// The canonical stems of a block at one level, with every numerator that the dimension allows.
std::vector<Stem> canonical_stems(const Seeding& seeding, Canoniser& canoniser, const Block& block,
                                  int level);

// Counted without listing them, so that a job far too large is known as such at once.
struct BlockSize {
  double seeds = 0, integrals = 0;
};
BlockSize count_block(const Seeding& seeding, const Block& block);

}  // namespace sirena
