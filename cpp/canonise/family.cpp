#include "canonise/family.hpp"

#include <algorithm>
#include <numeric>

#include "algebra/flint.hpp"

namespace sirena {
namespace {

// Keeps the determinants of shifts inside an int.
constexpr int kLargestMultiple = 3;

void require(bool holds, const char* otherwise) {
  if (!holds) throw std::invalid_argument(otherwise);
}

}  // namespace

Family::Family(const Lines& given)
    : loops(given.empty() ? 0 : given[0].size()), size(given.size()) {
  require(loops >= 1 && loops <= kMaxLoops, "the solver handles 1 to 5 loops");
  require(size == loops * (loops + 1) / 2, "a family of L loops has L(L+1)/2 lines");
  for (const std::vector<int>& line : given) {
    require(int(line.size()) == loops, "each line needs one entry for each loop momentum");
    require(std::ranges::all_of(line, [](int x) { return std::abs(x) <= kLargestMultiple; }),
            "a line may hold at most three times a loop momentum");
    std::ranges::copy(line, lines.emplace_back().begin());
  }
  for (int i = 0; i < loops; ++i) {
    loop_line[i] = line_of(identity(loops)[i]);
    require(loop_line[i] >= 0, "each loop momentum must be a line of the family");
  }

  std::vector<std::pair<int, int>> pairs;
  for (int i = 0; i < loops; ++i) {
    for (int j = i; j < loops; ++j) pairs.emplace_back(i, j);
  }
  fmpz_mat_t matrix;
  fmpz_mat_init(matrix, size, size);
  for (int line = 0; line < size; ++line) {
    for (int k = 0; k < size; ++k) {
      const auto [i, j] = pairs[k];
      fmpz_set_si(fmpz_mat_entry(matrix, line, k), lines[line][i] * lines[line][j]);
    }
  }
  Integer below;
  const bool invertible = fmpz_mat_inv(matrix, below, matrix);
  int64_t common = divisor = fmpz_get_si(below);
  for (int k = 0; invertible && k < size; ++k) {
    for (int line = 0; line < size; ++line) {
      const int64_t entry = fmpz_get_si(fmpz_mat_entry(matrix, k, line));
      products_[pairs[k].first][pairs[k].second][line] = entry;
      common = std::gcd(common, entry);
    }
  }
  fmpz_mat_clear(matrix);
  require(invertible, "the squares of the family's lines are not independent");
  if (divisor < 0) common = -common;
  divisor /= common;
  for (const auto& [i, j] : pairs) {
    for (int64_t& entry : products_[i][j]) entry /= common;
  }
}

int Family::line_of(const Momentum& momentum) const {
  const Momentum opposite = -momentum;
  for (int line = 0; line < size; ++line) {
    if (lines[line] == momentum || lines[line] == opposite) return line;
  }
  return -1;
}

std::vector<Momentum> Family::lines_in(Sector sector) const {
  std::vector<Momentum> found;
  for (int line = 0; line < size; ++line) {
    if (sector >> line & 1) found.push_back(lines[line]);
  }
  return found;
}

SquareSum Family::square(const Momentum& momentum) const {
  SquareSum sum = twice_dot(momentum, momentum);
  for (int64_t& entry : sum) entry /= 2;
  return sum;
}

SquareSum Family::twice_dot(const Momentum& first, const Momentum& second) const {
  SquareSum sum{};
  for (int i = 0; i < loops; ++i) {
    for (int j = i; j < loops; ++j) {
      const int factor = first[i] * second[j] + first[j] * second[i];
      if (!factor) continue;
      for (int line = 0; line < size; ++line) sum[line] += factor * products_[i][j][line];
    }
  }
  return sum;
}

}  // namespace sirena
