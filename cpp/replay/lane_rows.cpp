#include "replay/lane_rows.hpp"

namespace sirena {

LaneSpan LaneArena::store(const LaneSpan& vector) {
  if (!vector.size) return {};
  if (chunks_.empty() ||
      chunks_.back().values.size() + vector.size > chunks_.back().values.capacity()) {
    const size_t size = chunks_.empty()
                            ? kFirstChunk
                            : std::min(2 * chunks_.back().values.capacity(), kLargestChunk);
    Chunk& fresh = chunks_.emplace_back();
    fresh.values.reserve(std::max(size, vector.size));
    prefer_huge_pages(fresh.values.data(), fresh.values.capacity() * sizeof(Lanes));
    fresh.indices.reserve(fresh.values.capacity());
  }
  Chunk& chunk = chunks_.back();
  const size_t start = chunk.values.size();
  // Stored vectors point into the chunk, so it must never move.
  SIRENA_ASSERT(start + vector.size <= std::min(chunk.values.capacity(), chunk.indices.capacity()));
  chunk.indices.insert(chunk.indices.end(), vector.indices, vector.indices + vector.size);
  chunk.values.insert(chunk.values.end(), vector.values, vector.values + vector.size);
  return {&chunk.indices[start], &chunk.values[start], vector.size};
}

LaneSpan LaneSum::take() {
  result_.clear();
  marks_.drain([&](uint32_t index) {
    if (sums_[index].is_zero()) return;
    result_.push_back(index, sums_[index]);
    sums_[index] = {};
  });
  return result_.span();
}

void LaneEchelon::add(uint32_t column, const Lanes& value) {
  queue_.insert(column);
  field_.multiply_add(sums_[column], value, Lanes::uniform(1));
}

void LaneEchelon::add(const Lanes& weight, const LaneSpan& vector, uint32_t offset) {
  queue_.insert_all(vector.size, [&](size_t at) { return offset + vector.indices[at]; });
  field_.accumulate(sums_.data() + offset, nullptr, weight, vector);
}

bool LaneEchelon::reduce() {
  remainder.clear();
  used.clear();
  for (uint32_t column; queue_.pop_highest(column);) {
    if (sums_[column].is_zero()) continue;
    const Lanes value = std::exchange(sums_[column], {});
    if (const uint32_t row = row_of_column[column]; row == kNoRow) {
      remainder.push_back(column, value);
    } else {
      used.push_back(row, value);
      const LaneSpan& entries = upper[row];
      queue_.insert_all(entries.size, [&](size_t at) { return entries.indices[at]; });
      field_.accumulate(sums_.data(), nullptr, value, entries);
    }
  }
  return !remainder.indices.empty();
}

Lanes LaneEchelon::keep() {
  const Lanes factor = field_.solving_factor(remainder.values[0]);
  for (Lanes& value : remainder.values) value = field_.multiply(value, factor);
  row_of_column[remainder.indices[0]] = upper.size();
  const LaneSpan row = remainder.span();
  upper.push_back(arena_.store({row.indices + 1, row.values + 1, row.size - 1}));
  return factor;
}

}  // namespace sirena
