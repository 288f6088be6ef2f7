// The paper's canonisation dictionary: every sector's representative and the shifts that reach it.
#pragma once

#include <memory>
#include <mutex>

#include "canonise/shift_search.hpp"

namespace sirena {

struct Shift {
  Matrix matrix;
  std::array<uint8_t, kMaxLines> line;        // The image of each denominator.
  std::array<uint8_t, 1 << kMaxLoops> sigma;  // The image of each signature.
  int cost;                                   // Grows with the terms of a shifted numerator.

  // For a stem that has denominators only.
  Stem apply(const Stem& denominators) const {
    Stem image;
    for (int j = 0; j < kMaxLines; ++j) {
      if (denominators.alpha[j]) image.alpha[line[j]] = denominators.alpha[j];
    }
    image.sigma = sigma[denominators.sigma];
    return image;
  }
};

// A representative sector with one orbit of signatures. Its equations hold no integrals but its
// own and those of the blocks below it, so a block is the unit of elimination.
struct Block {
  Sector sector;
  std::vector<uint8_t> signatures;
  std::vector<int> below;  // The blocks of all its non-zero subsectors, in rising order.
};

class Symmetries {
 public:
  // Found once for each family in a process.
  static const Symmetries& of(const Lines& lines);

  const Family family;
  std::vector<Block> blocks;  // Each comes after those below it.

  // A sector whose lines do not span the loop momenta is scaleless.
  bool is_zero(Sector sector) const { return sectors_[sector].orbit < 0; }
  // All shifts from a non-zero sector to its representative, cheapest first. In a representative,
  // the first is the identity.
  const std::vector<Shift>& shifts(Sector sector) const;
  // The sector must be a representative.
  int block_of(Sector sector, uint8_t sigma) const {
    SIRENA_ASSERT(orbits_[sectors_[sector].orbit].representative == sector);
    return orbits_[sectors_[sector].orbit].block[sigma];
  }
  // For any non-zero sector.
  int block_holding(Sector sector, uint8_t sigma) const {
    return orbits_[sectors_[sector].orbit].block[shifts(sector)[0].sigma[sigma]];
  }

 private:
  struct Orbit {
    Sector representative;
    SectorOrbit found;
    std::array<int, 1 << kMaxLoops> block;
  };
  struct SectorEntry {
    int orbit = -1;
    std::once_flag listed;
    std::vector<Shift> shifts;
  };

  explicit Symmetries(const Lines& lines);
  void find_orbits();
  void add_blocks(Orbit& orbit);
  Shift describe(const Matrix& matrix, Sector sector) const;

  std::vector<Orbit> orbits_;
  std::unique_ptr<SectorEntry[]> sectors_;
};

}  // namespace sirena
