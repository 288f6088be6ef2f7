#include "eliminate/ordering.hpp"

namespace sirena {

Ordering::StemKey Ordering::stem_key(const Seeding& seeding, const Stem& stem) const {
  const int16_t level = stem.level(), r = stem.r(), s = seeding.s(r);
  const int16_t largest = std::ranges::max(stem.alpha);
  if (by_powers) {
    int16_t sector = 0;
    for (int8_t power : stem.alpha) sector = 2 * sector - (power > 0);
    return {level, int16_t(std::popcount(stem.sector())), sector, int16_t(level - r), s, largest};
  }
  const bool bounded = seeding.family().loops > 2;
  const int16_t t = kMaxLines - std::ranges::count(stem.alpha, 0);
  return {bounded && level > top_level, bounded && r > max_r, t, level, r, s, largest};
}

Ordering::TieKey Ordering::tie_key(const Seeding& seeding, const Stem& stem, const Beta& beta) {
  const Family& family = seeding.family();
  TieKey key{std::ranges::max(beta)};
  for (int j = 0; j < kMaxLines; ++j) key[1 + j] = -stem.alpha[j];
  int16_t& signature = key[1 + kMaxLines];
  for (int i = 0; i < family.loops; ++i) {
    signature = 2 * signature + ((stem.sigma >> i & 1) != seeding.inverse_signatures);
    const int place =
        std::count_if(family.loop_line.begin(), family.loop_line.begin() + family.loops,
                      [&](int line) { return line < family.loop_line[i]; });
    key[2 + kMaxLines + place] = beta[i];
  }
  return key;
}

Integral to_integral(const Family& family, const Stem& stem, const Beta& beta) {
  std::vector<int> betas(std::ranges::max(family.loop_line) + 1), sigma;
  for (int i = 0; i < family.loops; ++i) {
    betas[family.loop_line[i]] = beta[i];
    sigma.push_back(stem.sigma >> i & 1);
  }
  return {std::vector<int>(stem.alpha.begin(), stem.alpha.begin() + family.size), betas, sigma};
}

}  // namespace sirena
