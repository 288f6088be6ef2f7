#include "eliminate/seeding.hpp"

#include <bit>
#include <cmath>

namespace sirena {
namespace {

// Burnside's lemma: the orbits of (denominators, signature), for each number of dots.
std::vector<double> count_orbits(const Seeding& seeding, const Block& block, int most_dots) {
  const std::vector<Shift>& group = seeding.symmetries->shifts(block.sector);
  std::vector<double> orbits(most_dots + 1);
  for (const Shift& shift : group) {
    std::vector<double> fixed(most_dots + 1);
    fixed[0] = std::ranges::count_if(block.signatures, [&](int x) { return shift.sigma[x] == x; });
    for (Sector rest = block.sector; rest;) {
      int cycle = 0;
      for (int line = std::countr_zero(rest); rest >> line & 1; line = shift.line[line], ++cycle) {
        rest ^= Sector(1) << line;
      }
      for (int dots = cycle; dots <= most_dots; ++dots) fixed[dots] += fixed[dots - cycle];
    }
    for (int dots = 0; dots <= most_dots; ++dots) orbits[dots] += fixed[dots];
  }
  for (double& count : orbits) count = std::round(count / group.size());
  return orbits;
}

// Compositions with no part above `most`, by inclusion and exclusion.
double count_bounded(int total, int parts, int most) {
  double count = 0, choices = 1;
  for (int k = 0; k <= parts; choices *= -double(parts - k) / (k + 1), ++k) {
    count += choices * count_compositions(total - k * (most + 1), parts);
  }
  return count;
}

}  // namespace

bool Seeding::is_seed(const Stem& canonical) const {
  if (canonical.level() > level) return false;
  return !limits || (canonical.r() <= limits->max_r && s(canonical.r()) <= limits->max_s &&
                     std::ranges::min(canonical.alpha) >= std::min(limits->alpha_ini, 0));
}

void Seeding::validate() const {
  if (dimension % 2 || kept_level < level || kept_level > level + 1) {
    throw std::invalid_argument("a seeding needs an even dimension and keeps its own level");
  }
  if (level >= kMaxPower || s(level + 1) > 2 * kMaxPower) {
    throw std::overflow_error(
        "the solver handles levels below 120 and numerators up to degree 240");
  }
}

std::vector<Stem> canonical_stems(const Seeding& seeding, Canoniser& canoniser, const Block& block,
                                  int level) {
  std::vector<Stem> stems;
  if (seeding.s(level) < 0) return stems;
  std::vector<int> inside, outside;
  for (int j = 0; j < seeding.family().size; ++j)
    (block.sector >> j & 1 ? inside : outside).push_back(j);
  for_each_composition(level - int(inside.size()), inside.size(), [&](const auto& dots) {
    Stem stem;
    for (size_t k = 0; k < inside.size(); ++k) stem.alpha[inside[k]] = 1 + dots[k];
    for (uint8_t sigma : block.signatures) {
      stem.sigma = sigma;
      if (canoniser.representative(stem).shift) continue;
      for (int degree = 0; seeding.s(level - degree) >= 0; ++degree) {
        for_each_composition(degree, outside.size(), [&](const auto& powers) {
          stems.push_back(stem);
          for (size_t k = 0; k < outside.size(); ++k) stems.back().alpha[outside[k]] = -powers[k];
        });
      }
    }
  });
  return stems;
}

BlockSize count_block(const Seeding& seeding, const Block& block) {
  BlockSize size;
  const int lines = std::popcount(block.sector), others = seeding.family().size - lines;
  if (lines > seeding.level + 1) return size;
  const std::vector<double> orbits = count_orbits(seeding, block, seeding.level + 1 - lines);
  for (int level = lines; level <= seeding.level + 1; ++level) {
    for (int r = level; seeding.s(r) >= 0; --r) {
      const double each =
          orbits[level - lines] * count_compositions(seeding.s(r), seeding.family().loops);
      const double numerators = count_compositions(level - r, others);
      size.integrals += each * numerators;
      if (level > seeding.level) continue;
      if (const auto& limits = seeding.limits; !limits) {
        size.seeds += each * numerators;
      } else if (r <= limits->max_r && seeding.s(r) <= limits->max_s) {
        size.seeds += each * count_bounded(level - r, others, std::max(-limits->alpha_ini, 0));
      }
    }
  }
  return size;
}

}  // namespace sirena
