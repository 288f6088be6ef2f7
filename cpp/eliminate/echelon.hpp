// Sparse Gaussian elimination modulo a prime, one row at a time.
#pragma once

#include "eliminate/term.hpp"
#include "support/array.hpp"
#include "support/column_set.hpp"

namespace sirena {

constexpr uint32_t kNoRow = UINT32_MAX;

// Each row solves for its highest column: x[pivot] = Σ value × x[lower column]. The entries
// of a row may come in any order.
struct Triangle {
  std::span<const uint32_t> row_of_column;
  RowsView<Entry> upper;

  // Fills in the columns from `first` to `end`. Each that no row solves for gets `free(column)`.
  // The numbers are those of a Field or of a LaneField.
  template <class Value>
  void solve(const auto& field, std::vector<Value>& values, uint32_t first, uint32_t end,
             auto free) const {
    for (uint32_t column = first; column < end; ++column) {
      const uint32_t row = row_of_column[column];
      values[column] = row == kNoRow ? free(column) : field.dot(upper[row], values.data());
    }
  }
  // A solution with generic values in the free columns from `first_generic` on, and zero in those
  // before. It solves a further equation only if the rows imply that equation, so one short sum can
  // stand in for a reduction.
  auto generic_solution(const auto& field, uint32_t first_generic = 0) const {
    using Value = decltype(field.generic(0));
    std::vector<Value> values(row_of_column.size());
    solve(field, values, 0, values.size(), [&](uint32_t column) {
      return column < first_generic ? Value() : field.generic(column);
    });
    return values;
  }
};

// A dense row in which an equation is reduced by the rows of a triangle.
class WorkRow {
 public:
  WorkRow(const Field& field, size_t columns)
      : field_(field), sums_(zeroed<Wide>(columns)), queue_(columns) {}

  // For an empty row.
  void widen(size_t columns) {
    if (columns <= sums_.size()) return;
    sums_ = zeroed<Wide>(columns + columns / 2);
    queue_ = ColumnQueue(sums_.size());
  }
  void add(uint32_t column, Wide value) {
    queue_.insert(column);
    sums_[column] += value;
  }
  void add(std::span<const Entry> entries, uint64_t factor = 1) {
    Wide* const sums = sums_.data();
    queue_.insert_all(entries.size(), [=](size_t at) {
      const uint32_t column = entries[at].index;
      sums[column] += Wide(entries[at].value) * factor;
      return column;
    });
    work += entries.size() + kWorkOfARow;
  }

  // Empties the work row, and calls `visit(column, value)` for each entry, from the highest. The
  // visit may add lower columns.
  template <class Visit>
  void drain(Visit visit) {
    for (uint32_t column; queue_.pop_highest(column);) {
      if (const uint64_t value = field_.reduce(std::exchange(sums_[column], 0)))
        visit(column, value);
    }
  }
  // Substitutes every solved column, and empties the work row into `remainder`. True if that is
  // not empty.
  bool reduce(const Triangle& triangle);

  std::vector<Entry> remainder;  // From the highest column.
  std::vector<Entry> used;       // The rows that were substituted, and their factors.
  size_t work = 0;               // Multiplications so far.

 private:
  static constexpr size_t kWorkOfARow = 8;  // Finding a row costs about so many multiplications.

  Field field_;
  std::vector<Wide> sums_;
  ColumnQueue queue_;
};

// A weighted sum of sparse vectors over the free columns.
class VectorSum {
 public:
  VectorSum(const Field& field, size_t columns) : field_(field), sums_(columns), marks_(columns) {}

  void add(std::span<const Entry> vector, uint64_t weight) {
    Wide* const sums = sums_.data();
    uint8_t* const marks = marks_.data();
    for (const Entry& entry : vector) {
      const uint32_t index = entry.index;
      SIRENA_ASSERT(index < sums_.size());
      sums[index] += Wide(entry.value) * weight;
      marks[index] = 1;
    }
  }
  // Appends the sum in rising order, and resets it to zero.
  void move_to(Array<Entry>& entries) {
    const Field field = field_;
    Wide* const sums = sums_.data();
    Entry* const first = entries.extend(sums_.size());
    Entry* next = first;
    marks_.drain([&](uint32_t index) {
      *next = {field.reduce(std::exchange(sums[index], 0)), index};
      next += next->value != 0;
    });
    entries.truncate(entries.size() - sums_.size() + (next - first));
  }

 private:
  Field field_;
  std::vector<Wide> sums_;
  ColumnMarks marks_;
};

class Echelon {
 public:
  Echelon(const Point& point, size_t columns)
      : row(point.field, columns), row_of_column(columns, kNoRow), point_(point) {}

  Triangle triangle() const { return {row_of_column, upper.view()}; }
  bool reduce() { return row.reduce(triangle()); }
  // Keeps the remainder as a row, and returns the factor that it was multiplied by.
  uint64_t keep();
  // For an echelon whose first columns are slots for names, which no row solves for. Keeps the row
  // which says that the remainder equals a new slot. Returns 0 if it holds only slots.
  uint64_t keep_as(uint32_t slot, uint32_t slots);

  size_t solving_cost() const { return upper.items.size() + row_of_column.size(); }

  WorkRow row;
  std::vector<uint32_t> row_of_column;
  Rows<Entry> upper;

 private:
  Point point_;
};

}  // namespace sirena
