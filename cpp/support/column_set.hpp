// Two sets that record which columns of a dense work row are not zero.
#pragma once

#include <algorithm>
#include <bit>
#include <climits>
#include <cstdint>
#include <cstring>
#include <functional>
#include <vector>

#include "support/invariant.hpp"

namespace sirena {

static_assert(std::endian::native == std::endian::little);

// For elimination, which takes the highest of many columns while it adds lower ones.
class ColumnQueue {
 public:
  explicit ColumnQueue(size_t columns)
      : columns_(columns), words_(columns / kWord + 1), in_use_((words_.size() + 7) / 8 * 8) {}

  void insert(uint32_t column) {
    insert_all(1, [&](size_t) { return column; });
  }

  // The columns may come in any order. No branch here depends on them.
  template <class Column>
  void insert_all(size_t count, Column column_at) {
    uint64_t* const words = words_.data();
    uint8_t* const in_use = in_use_.data();
    int highest = highest_, lowest = lowest_;
    for (size_t at = 0; at < count; ++at) {
      const uint32_t column = column_at(at);
      SIRENA_ASSERT(column < columns_);
      const int word = column / kWord;
      words[word] |= uint64_t(1) << column % kWord;
      in_use[word] = true;
      highest = std::max(highest, word);
      lowest = std::min(lowest, word);
    }
    highest_ = highest;
    lowest_ = lowest;
  }

  bool pop_highest(uint32_t& column) {
    if (highest_ < 0 || (!words_[highest_] && !find_next_word())) return false;
    column = highest_ * kWord + std::bit_width(words_[highest_]) - 1;
    words_[highest_] ^= uint64_t(1) << column % kWord;
    return true;
  }

 private:
  bool find_next_word() {
    for (int first = highest_ / 8 * 8; first + 7 >= lowest_; first -= 8) {
      uint64_t bytes;
      std::memcpy(&bytes, &in_use_[first], 8);
      for (; bytes; bytes ^= std::bit_floor(bytes)) {
        highest_ = first + std::bit_width(bytes) / 8;
        if (words_[highest_]) return true;
        in_use_[highest_] = false;
      }
    }
    SIRENA_ASSERT(std::ranges::none_of(words_, std::identity()));
    highest_ = -1;
    lowest_ = INT_MAX;
    return false;
  }

  static constexpr uint32_t kWord = threshold(64, 4);  // A word has a bit for each of its columns.

  size_t columns_;
  std::vector<uint64_t> words_;
  // A byte for each word that may hold a column. Setting a bit would wait for the one before.
  std::vector<uint8_t> in_use_;
  int highest_ = -1, lowest_ = INT_MAX;  // No word outside these holds a column.
};

// For sums of vectors over a few thousand masters, where marking must be one plain store.
class ColumnMarks {
 public:
  explicit ColumnMarks(size_t columns) : marks_((columns + 31) / 32 * 32) {}

  uint8_t* data() { return marks_.data(); }

  // Visits the marked columns in rising order, and clears them.
  template <class Visit>
  void drain(Visit visit) {
    uint8_t* const marks = marks_.data();
    for (size_t start = 0, end = marks_.size(); start < end; start += 32) {
      uint64_t words[4];
      std::memcpy(words, marks + start, 32);
      if (!(words[0] | words[1] | words[2] | words[3])) continue;
      std::memset(marks + start, 0, 32);
      uint32_t bits = 0;
      // The product gathers the low bit of each byte into the top byte.
      for (int i = 0; i < 4; ++i) bits |= uint32_t(words[i] * 0x0102040810204080 >> 56) << 8 * i;
      for (; bits; bits &= bits - 1) visit(uint32_t(start + std::countr_zero(bits)));
    }
  }

 private:
  std::vector<uint8_t> marks_;
};

}  // namespace sirena
