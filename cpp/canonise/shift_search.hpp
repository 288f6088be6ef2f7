// Finds the shift symmetries of a sector.
#pragma once

#include <map>

#include "canonise/family.hpp"

namespace sirena {

struct SectorOrbit {
  std::vector<Matrix> automorphisms;  // Up to an overall sign, which changes no non-zero integral.
  std::map<Sector, Matrix> members;   // For each sector of the orbit, one shift that leads back.
};

// All unimodular changes of loop momenta that send the sector's lines to lines of the family.
// The sector's lines must span the loop momenta.
SectorOrbit search_shifts(const Family& family, Sector sector);

}  // namespace sirena
