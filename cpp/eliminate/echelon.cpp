#include "eliminate/echelon.hpp"

namespace sirena {

bool WorkRow::reduce(const Triangle& triangle) {
  remainder.clear();
  used.clear();
  drain([&](uint32_t column, uint64_t value) {
    if (const uint32_t row = triangle.row_of_column[column]; row == kNoRow) {
      remainder.push_back({value, column});
    } else {
      used.push_back({value, row});
      add(triangle.upper[row], value);
    }
  });
  return !remainder.empty();
}

uint64_t Echelon::keep() {
  const uint64_t factor = point_.solving_factor(row.remainder[0].value);
  row_of_column[row.remainder[0].index] = upper.size();
  for (const Entry& entry : std::span(row.remainder).subspan(1)) {
    SIRENA_ASSERT(entry.index < row.remainder[0].index);
    upper.items.push_back({point_.field.multiply(entry.value, factor), entry.index});
  }
  upper.close_row();
  return factor;
}

void Echelon::solve_generic(std::vector<uint64_t>& solution, uint32_t first_generic) const {
  solution.resize(row_of_column.size());
  for (uint32_t column = 0; column < solution.size(); ++column) {
    if (const uint32_t solved_by = row_of_column[column]; solved_by != kNoRow) {
      solution[column] = point_.field.dot(upper[solved_by], solution.data());
    } else {
      solution[column] = column < first_generic ? 0 : point_.field.generic(column);
    }
  }
}

}  // namespace sirena
