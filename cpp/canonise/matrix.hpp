// Small integer matrices that act on loop momenta.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "canonise/stem.hpp"

namespace sirena {

// Integer multiples of the loop momenta.
using Momentum = std::array<int, kMaxLoops>;
// As a shift, row i is what takes the place of P_i. Unused rows and columns are zero.
using Matrix = std::array<Momentum, kMaxLoops>;

Momentum operator*(const Momentum& momentum, const Matrix& shift);
Matrix operator*(const Matrix& first, const Matrix& second);
Momentum operator-(Momentum momentum);

Matrix identity(int loops);
int determinant(const Matrix& matrix, int loops);
// The determinant times the inverse.
Matrix adjugate(const Matrix& matrix, int loops);
// The momenta that do not depend on those before them.
std::vector<Momentum> independent(std::span<const Momentum> momenta);

}  // namespace sirena
