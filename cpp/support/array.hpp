// Flat storage for the large tables of a solve.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "support/invariant.hpp"

namespace sirena {

// The tables are read at random, so address translation would otherwise cost as much as the reads.
inline void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kPage = 4096, kHugePage = 2 << 20;
  const uintptr_t address = reinterpret_cast<uintptr_t>(start), offset = address % kPage;
  if (bytes >= threshold(kHugePage, kPage))
    madvise(reinterpret_cast<void*>(address - offset), bytes + offset, MADV_HUGEPAGE);
#endif
}

template <class T>
std::vector<T> zeroed(size_t size) {
  std::vector<T> table;
  table.reserve(size);
  prefer_huge_pages(table.data(), size * sizeof(T));
  table.resize(size);
  return table;
}

// Rows lie far apart, and a sum of several would otherwise wait for the start of each.
template <class T>
void prefetch(std::span<const T> row) {
  const char* const start = reinterpret_cast<const char*>(row.data());
  for (size_t offset = 0; offset < std::min<size_t>(row.size_bytes(), 512); offset += 64)
    __builtin_prefetch(start + offset);
}

// A vector that grows by realloc. Large blocks are then remapped, not copied, so growing does not
// hold the old and the new table at once.
template <class T>
class Array {
  static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= alignof(std::max_align_t));

 public:
  Array() = default;
  Array(Array&& other) noexcept { *this = std::move(other); }
  // The bytes of another array.
  template <class Item>
  requires std::is_same_v<T, std::byte>
  explicit Array(Array<Item>&& other)
      : data_(reinterpret_cast<T*>(std::exchange(other.data_, nullptr))),
        size_(std::exchange(other.size_, 0) * sizeof(Item)),
        capacity_(std::exchange(other.capacity_, 0) * sizeof(Item)) {}
  Array& operator=(Array&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    return *this;
  }
  ~Array() { std::free(data_); }

  size_t size() const { return size_; }
  const T* data() const { return data_; }
  T& operator[](size_t index) { return std::span(data_, size_)[index]; }
  const T& operator[](size_t index) const { return span()[index]; }
  std::span<const T> span() const { return {data_, size_}; }

  void push_back(const T& item) { *extend(1) = item; }
  void append(std::span<const T> items) {
    if (!items.empty()) std::memcpy(extend(items.size()), items.data(), items.size_bytes());
  }
  void truncate(size_t size) {
    SIRENA_ASSERT(size <= size_);
    size_ = size;
  }

  // Returns the new items, which are not initialised.
  T* extend(size_t count) {
    if (size_ + count > capacity_) grow(size_ + count);
    return data_ + std::exchange(size_, size_ + count);
  }

 private:
  template <class>
  friend class Array;

  void grow(size_t least) {
    const size_t capacity = std::max({least, capacity_ + capacity_ / 2, threshold<size_t>(16, 1)});
    void* moved = std::realloc(data_, capacity * sizeof(T));
    if (!moved) throw std::bad_alloc();
    data_ = static_cast<T*>(moved);
    capacity_ = capacity;
    prefer_huge_pages(moved, capacity * sizeof(T));
  }

  T* data_ = nullptr;
  size_t size_ = 0, capacity_ = 0;
};

template <class T>
struct RowsView {
  std::span<const uint32_t> starts;
  std::span<const T> items;

  size_t size() const { return starts.size() - 1; }
  std::span<const T> operator[](size_t row) const {
    return items.subspan(starts[row], starts[row + 1] - starts[row]);
  }
};

// Rows of any length, back to back. Push the items of a row, then close it.
template <class T>
struct Rows {
  Array<uint32_t> starts;
  Array<T> items;

  Rows() { starts.push_back(0); }
  size_t size() const { return starts.size() - 1; }
  std::span<const T> operator[](size_t row) const { return view()[row]; }
  RowsView<T> view() const { return {starts.span(), items.span()}; }
  void close_row() {
    if (items.size() > UINT32_MAX)
      throw std::overflow_error("one block has over four billion terms: lower the level");
    starts.push_back(items.size());
  }
  void add_row(std::span<const T> row) {
    items.append(row);
    close_row();
  }
  void drop_row() {
    starts.truncate(size());
    items.truncate(starts[size()]);
  }
};

}  // namespace sirena
