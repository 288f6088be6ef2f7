#include "canonise/symmetries.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace sirena {
namespace {

int spread(const auto& coefficients) {
  return std::ranges::count_if(coefficients, [](auto entry) { return entry != 0; }) - 1;
}

}  // namespace

const Symmetries& Symmetries::of(const Lines& lines) {
  static std::mutex guard;
  // Never destroyed: a worker thread may outlive the interpreter's exit.
  static auto& known = *new std::map<Lines, std::unique_ptr<Symmetries>>;
  const std::lock_guard lock(guard);
  std::unique_ptr<Symmetries>& entry = known[lines];
  if (!entry) entry.reset(new Symmetries(lines));
  return *entry;
}

Symmetries::Symmetries(const Lines& lines)
    : family(lines), sectors_(new SectorEntry[size_t(1) << family.size]) {
  find_orbits();
  for (Orbit& orbit : orbits_) add_blocks(orbit);
}

// In falling lexicographic order, the first sector met of each orbit is its representative.
void Symmetries::find_orbits() {
  for (int count = family.loops; count <= family.size; ++count) {
    for (Sector word = (Sector(1) << family.size) - 1; word; --word) {
      if (std::popcount(word) != count) continue;
      Sector sector = 0;
      for (int j = 0; j < family.size; ++j) sector |= (word >> j & 1) << (family.size - 1 - j);
      if (!is_zero(sector)) continue;
      if (int(independent(family.lines_in(sector)).size()) < family.loops) continue;
      SectorOrbit found = search_shifts(family, sector);
      for (const auto& member : found.members) sectors_[member.first].orbit = orbits_.size();
      orbits_.push_back({sector, std::move(found), {}});
    }
  }
}

void Symmetries::add_blocks(Orbit& orbit) {
  const Sector sector = orbit.representative;
  std::vector<std::pair<const Orbit*, Shift>> subsectors;
  for (int j = 0; j < family.size; ++j) {
    const Sector rest = sector & ~(Sector(1) << j);
    if (rest == sector || is_zero(rest)) continue;
    const Orbit& lower = orbits_[sectors_[rest].orbit];
    subsectors.emplace_back(&lower, describe(lower.found.members.at(rest), rest));
  }
  orbit.block.fill(-1);
  for (int sigma = 0; sigma < 1 << family.loops; ++sigma) {
    if (orbit.block[sigma] >= 0) continue;
    std::set<uint8_t> signatures;
    for (const Shift& shift : shifts(sector)) signatures.insert(shift.sigma[sigma]);
    for (uint8_t member : signatures) orbit.block[member] = blocks.size();
    std::set<int> below;
    for (const auto& [lower, shift] : subsectors) {
      const int block = lower->block[shift.sigma[sigma]];
      below.insert(block);
      below.insert(blocks[block].below.begin(), blocks[block].below.end());
    }
    blocks.push_back(
        {sector, {signatures.begin(), signatures.end()}, {below.begin(), below.end()}});
  }
}

Shift Symmetries::describe(const Matrix& matrix, Sector sector) const {
  Shift shift{matrix, {}, {}, 0};
  for (int j = 0; j < family.size; ++j) {
    const Momentum image = family.lines[j] * matrix;
    const int line = family.line_of(image);
    if (sector >> j & 1) {
      shift.line[j] = line;
    } else if (line < 0) {
      shift.cost += spread(family.square(image));
    }
  }
  std::array<unsigned, kMaxLoops> odd{};
  for (int i = 0; i < family.loops; ++i) {
    shift.cost += 2 * spread(matrix[i]);
    for (int j = 0; j < family.loops; ++j) odd[i] |= unsigned(matrix[i][j] & 1) << j;
  }
  // The old P_i is fermionic if it holds an odd number of new fermionic momenta.
  for (unsigned after = 0; after < 1u << family.loops; ++after) {
    unsigned before = 0;
    for (int i = 0; i < family.loops; ++i) before |= (std::popcount(odd[i] & after) & 1) << i;
    shift.sigma[before] = after;
  }
  return shift;
}

const std::vector<Shift>& Symmetries::shifts(Sector sector) const {
  SectorEntry& entry = sectors_[sector];
  std::call_once(entry.listed, [&] {
    const SectorOrbit& orbit = orbits_[entry.orbit].found;
    const Matrix unit = identity(family.loops);
    for (const Matrix& automorphism : orbit.automorphisms) {
      Matrix matrix = orbit.members.at(sector) * automorphism;
      if (matrix[0] < Momentum{})
        std::ranges::transform(matrix, matrix.begin(), [](auto& row) { return -row; });
      entry.shifts.push_back(describe(matrix, sector));
      if (matrix == unit) entry.shifts.back().cost = -1;
    }
    std::ranges::stable_sort(entry.shifts, {}, &Shift::cost);
  });
  return entry.shifts;
}

}  // namespace sirena
