#include "canonise/matrix.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace sirena {
namespace {

// Laplace's expansion over the rows and columns whose bits are set. The search for shifts calls it
// for every candidate, and FLINT's matrices would allocate each time.
int minor_of(const Matrix& matrix, unsigned rows, unsigned columns) {
  if (!rows) return 1;
  const Momentum& row = matrix[std::countr_zero(rows)];
  int sum = 0, sign = 1;
  for (unsigned rest = columns; rest; rest &= rest - 1, sign = -sign) {
    const int column = std::countr_zero(rest);
    if (!row[column]) continue;
    sum += sign * row[column] * minor_of(matrix, rows & (rows - 1), columns ^ 1u << column);
  }
  return sum;
}

}  // namespace

Momentum operator*(const Momentum& momentum, const Matrix& shift) {
  Momentum image{};
  for (int i = 0; i < kMaxLoops; ++i) {
    if (!momentum[i]) continue;
    for (int j = 0; j < kMaxLoops; ++j) image[j] += momentum[i] * shift[i][j];
  }
  return image;
}

Matrix operator*(const Matrix& first, const Matrix& second) {
  Matrix product;
  for (int i = 0; i < kMaxLoops; ++i) product[i] = first[i] * second;
  return product;
}

Momentum operator-(Momentum momentum) {
  for (int& entry : momentum) entry = -entry;
  return momentum;
}

Matrix identity(int loops) {
  Matrix matrix{};
  for (int i = 0; i < loops; ++i) matrix[i][i] = 1;
  return matrix;
}

int determinant(const Matrix& matrix, int loops) {
  const unsigned all = (1u << loops) - 1;
  return minor_of(matrix, all, all);
}

Matrix adjugate(const Matrix& matrix, int loops) {
  const unsigned all = (1u << loops) - 1;
  Matrix result{};
  for (int i = 0; i < loops; ++i) {
    for (int j = 0; j < loops; ++j) {
      result[j][i] = ((i + j) % 2 ? -1 : 1) * minor_of(matrix, all ^ 1u << i, all ^ 1u << j);
    }
  }
  return result;
}

// Momenta are independent exactly when the determinant of their scalar products is not zero.
std::vector<Momentum> independent(std::span<const Momentum> momenta) {
  std::vector<Momentum> chosen;
  Matrix products{};
  for (const Momentum& momentum : momenta) {
    const size_t last = chosen.size();
    if (last == kMaxLoops) break;
    chosen.push_back(momentum);
    for (size_t i = 0; i <= last; ++i) {
      products[i][last] = products[last][i] =
          std::inner_product(momentum.begin(), momentum.end(), chosen[i].begin(), 0);
    }
    if (!determinant(products, last + 1)) chosen.pop_back();
  }
  return chosen;
}

}  // namespace sirena
