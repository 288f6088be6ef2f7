// Sparse vectors and elimination with Lanes for entries.
#pragma once

#include "eliminate/echelon.hpp"
#include "eliminate/lanes.hpp"

namespace sirena {

// Holds many vectors, and frees them together.
class LaneArena {
 public:
  LaneSpan store(const LaneSpan& vector);

 private:
  // Chunks double from the first size, so that a small trace touches little memory.
  static constexpr size_t kFirstChunk = threshold(1 << 10, 2);
  static constexpr size_t kLargestChunk = threshold(1 << 17, 64);
  struct Chunk {
    std::vector<uint32_t> indices;
    std::vector<Lanes> values;
  };
  std::vector<Chunk> chunks_;
};

struct LaneVector {
  std::vector<uint32_t> indices;
  std::vector<Lanes> values;

  void clear() {
    indices.clear();
    values.clear();
  }
  void push_back(uint32_t index, const Lanes& value) {
    indices.push_back(index);
    values.push_back(value);
  }
  LaneSpan span() const { return {indices.data(), values.data(), indices.size()}; }
};

// A weighted sum of vectors over the free columns, whose indices rise.
class LaneSum {
 public:
  LaneSum(const LaneField& field, size_t size) : field_(field), sums_(size), marks_(size) {}

  void add(const Lanes& weight, const LaneSpan& vector) {
    SIRENA_ASSERT(!vector.size || vector.indices[vector.size - 1] < sums_.size());
    field_.accumulate(sums_.data(), marks_.data(), weight, vector);
  }
  // Returns the sum and resets it to zero. The result is valid until the next call.
  LaneSpan take();

 private:
  const LaneField& field_;
  std::vector<Lanes> sums_;
  ColumnMarks marks_;
  LaneVector result_;
};

// Echelon for eight values of d. It finds its own pivots and assumes nothing from the first
// elimination, so whatever it derives follows from the equations.
class LaneEchelon {
 public:
  LaneEchelon(const LaneField& field, size_t columns)
      : row_of_column(columns, kNoRow), field_(field), sums_(columns), queue_(columns) {}

  void add(uint32_t column, const Lanes& value);
  void add(const Lanes& weight, const LaneSpan& vector, uint32_t offset = 0);
  // Substitutes every solved column; true if something remains.
  bool reduce();
  // Keeps the remainder as a row, and returns the factor that it was multiplied by.
  Lanes keep();

  LaneVector remainder, used;
  std::vector<uint32_t> row_of_column;
  std::vector<LaneSpan> upper;

 private:
  const LaneField& field_;
  std::vector<Lanes> sums_;
  ColumnQueue queue_;
  LaneArena arena_;
};

}  // namespace sirena
