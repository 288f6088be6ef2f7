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

uint64_t Echelon::keep_as(uint32_t slot, uint32_t slots) {
  if (row.remainder[0].index < slots) return 0;
  SIRENA_ASSERT(slot < slots);
  // No row holds the new slot yet, so it needs no reduction. A row needs no order after its pivot.
  row.remainder.push_back({point_.field.negate(1), slot});
  return keep();
}

}  // namespace sirena
