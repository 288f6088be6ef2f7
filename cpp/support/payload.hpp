// What one task hands to the next: a sequence of arrays, read in place.
#pragma once

#include <ranges>
#include <stdexcept>
#include <vector>

#include "support/array.hpp"

namespace sirena {

// Raise this whenever a payload's layout or a task's output changes.
constexpr int kCheckpointFormat = 8;

using Bytes = std::span<const std::byte>;
// Its bytes, in parts. A large table stays where it is, as a copy would double the memory.
using Payload = std::vector<Array<std::byte>>;

class PayloadWriter {
 public:
  void array(const std::ranges::contiguous_range auto& range) {
    const std::span items(range);
    begin(items.size());
    parts_.back().append(std::as_bytes(items));
    pad(items.size_bytes());
  }
  void value(const auto& item) { array(std::span(&item, 1)); }
  template <class T>
  void rows(Rows<T> table) {
    array(table.starts.span());
    begin(table.items.size());
    const size_t bytes = parts_.emplace_back(std::move(table.items)).size();
    parts_.emplace_back();
    pad(bytes);
  }
  Payload finish() { return std::move(parts_); }

 private:
  void begin(uint64_t count) { parts_.back().append(std::as_bytes(std::span(&count, 1))); }
  void pad(size_t bytes) { parts_.back().append(std::span(kZeros, -bytes % 8)); }

  static constexpr std::byte kZeros[8] = {};
  Payload parts_ = Payload(1);
};

class PayloadReader {
 public:
  explicit PayloadReader(Bytes bytes) : rest_(bytes) {
    if (reinterpret_cast<uintptr_t>(bytes.data()) % 8) {
      throw std::invalid_argument("a task's input does not start at a multiple of 8 bytes");
    }
  }

  template <class T>
  std::span<const T> array() {
    static_assert(alignof(T) <= 8);
    const uint64_t count = *reinterpret_cast<const uint64_t*>(take(8));
    if (count > rest_.size() / sizeof(T)) damaged();
    return {reinterpret_cast<const T*>(take((count * sizeof(T) + 7) / 8 * 8)), count};
  }
  template <class T>
  T value() {
    const std::span<const T> items = array<T>();
    if (items.size() != 1) damaged();
    return items[0];
  }
  template <class T>
  RowsView<T> rows() {
    const RowsView<T> table{array<uint32_t>(), array<T>()};
    if (table.starts.empty() || table.starts.back() != table.items.size()) damaged();
    return table;
  }

 private:
  [[noreturn]] static void damaged() { throw std::runtime_error("a checkpoint is damaged"); }

  const std::byte* take(size_t size) {
    if (size > rest_.size()) damaged();
    return std::exchange(rest_, rest_.subspan(size)).data();
  }

  Bytes rest_;
};

}  // namespace sirena
