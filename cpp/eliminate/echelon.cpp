#include "eliminate/echelon.hpp"

namespace sirena {

bool WorkRow::reduce(const Triangle& triangle) {
  remainder.clear();
  used.clear();
  for (uint32_t column; queue_.pop_highest(column);) {
    const uint64_t value = field_.reduce(std::exchange(sums_[column], 0));
    if (!value) continue;
    const uint32_t row = triangle.row_of_column[column];
    if (row == kNoRow) {
      remainder.push_back({value, column});
      continue;
    }
    used.push_back({value, row});
    const std::span<const Entry> entries = triangle.upper[row];
    Wide* const sums = sums_.data();
    queue_.insert_falling(entries.size(), [&](size_t at) { return uint32_t(entries[at].index); });
    for (const Entry& entry : entries) sums[entry.index] += Wide(entry.value) * value;
    work += entries.size() + 1;
  }
  return !remainder.empty();
}

uint64_t Echelon::keep() {
  const uint64_t factor = point_.solving_factor(row.remainder[0].value);
  row_of_column[row.remainder[0].index] = upper.size();
  for (const Entry& entry : std::span(row.remainder).subspan(1)) {
    upper.items.push_back({point_.field.multiply(entry.value, factor), entry.index});
  }
  upper.close_row();
  return factor;
}

void Echelon::solve_generic(std::vector<uint64_t>& solution, uint32_t first_generic,
                            uint32_t end) const {
  solution.resize(std::min<size_t>(end, row_of_column.size()));
  for (uint32_t column = 0; column < solution.size(); ++column) {
    if (const uint32_t solved_by = row_of_column[column]; solved_by != kNoRow) {
      solution[column] = point_.field.dot(upper[solved_by], solution.data());
    } else {
      solution[column] = column < first_generic ? 0 : point_.field.generic(column);
    }
  }
}

}  // namespace sirena
