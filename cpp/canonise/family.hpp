// The lines of a family, and scalar products in terms of their squares.
#pragma once

#include <vector>

#include "canonise/matrix.hpp"

namespace sirena {

using Lines = std::vector<std::vector<int>>;
// Coefficients of the lines' squares D_j, all over Family::divisor.
using SquareSum = std::array<int64_t, kMaxLines>;

class Family {
 public:
  // Throws std::invalid_argument unless the squares are a basis and each P_i is a line.
  explicit Family(const Lines& given);

  int loops, size;
  std::vector<Momentum> lines;
  std::array<int, kMaxLoops> loop_line{};  // Where P_i stands among the lines.
  int64_t divisor;                         // 1 for the standard and the non-planar family.

  // The line with this momentum or its negative, or -1.
  int line_of(const Momentum& momentum) const;
  std::vector<Momentum> lines_in(Sector sector) const;
  SquareSum square(const Momentum& momentum) const;
  SquareSum twice_dot(const Momentum& first, const Momentum& second) const;

 private:
  // P_i² for i = j and 2 P_i·P_j for i < j.
  std::array<std::array<SquareSum, kMaxLoops>, kMaxLoops> products_{};
};

}  // namespace sirena
