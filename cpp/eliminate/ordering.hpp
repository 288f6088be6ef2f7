// Which of two integrals is the simpler master. From the simplest:
//   lines:  above the top level?, r > max_r?, t, level, r, s   (the first two from three loops on)
//   powers: level, number of denominators, greatest sector, negative powers, s
// then the largest alpha, the largest beta, greatest alphas, signature by sig_order, least betas.
// engine/sirena/model/ordering.py holds the same orders, and a test keeps the two equal.
#pragma once

#include "eliminate/seeding.hpp"

namespace sirena {

// Its alphas, betas and signature, by line, as the user writes them.
using Integral = std::array<std::vector<int>, 3>;

struct Ordering {
  bool by_powers;
  int top_level, max_r;

  using StemKey = std::array<int16_t, 7>;
  using TieKey = std::array<int16_t, 2 + kMaxLines + kMaxLoops>;

  // The criteria before the largest beta depend on the stem alone. The others break its ties.
  StemKey stem_key(const Seeding& seeding, const Stem& stem) const;
  static TieKey tie_key(const Seeding& seeding, const Stem& stem, const Beta& beta);
};

// With a beta for each line up to the last that is a loop momentum.
Integral to_integral(const Family& family, const Stem& stem, const Beta& beta);

}  // namespace sirena
