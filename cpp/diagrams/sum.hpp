// Sums of monomials in the momenta, with rational coefficients.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "algebra/flint.hpp"

namespace sirena::diagrams {

inline void init_number(fmpq* x) { fmpq_init(x); }
inline void clear_number(fmpq* x) { fmpq_clear(x); }
inline void set_number(fmpq* x, const fmpq* y) { fmpq_set(x, y); }
inline void swap_number(fmpq* x, fmpq* y) { fmpq_swap(x, y); }
using Number = Owned<fmpq, init_number, clear_number, set_number, swap_number>;

Number number(int64_t above, int64_t below = 1);

// A signed byte for the exponent of each variable.
using Monomial = std::string;
using MonomialView = std::string_view;

// Where each variable stands in a monomial. p_i is the spatial part of the loop momentum P_i, and a
// direction e_a is an external momentum or the spatial part of an open index.
struct Variables {
  Variables(int loop_count, int direction_count, int symbol_count);

  int loops, lines, directions, symbols;

  int line(int j) const { return j; }  // 1/D_j
  int frequency(int i) const { return lines + i; }
  int along(int i, int a) const { return frequency(loops) + i * directions + a; }  // p_i·e_a
  int spatial(int i, int j) const {                                                // p_i·p_j
    return i < j ? spatial(j, i) : along(loops, 0) + i * (i + 1) / 2 + j;
  }
  // The rest are labels, which ride along. A symbol is a soft factor, such as m² or e_a·e_b.
  int signature() const { return spatial(loops, 0); }
  int partition(int row) const { return signature() + 1 + row; }
  int symbol(int s) const { return partition(loops) + s; }
  int coupling() const { return symbol(symbols); }  // Four bytes.

  Monomial one() const { return Monomial((coupling() + 4 + 7) / 8 * 8, 0); }
};

class Sum {
 public:
  static constexpr size_t kMostTerms = 4'000'000;

  Sum() = default;
  explicit Sum(MonomialView monomial) { add(monomial, number(1)); }

  // Terms that have cancelled count too, and `for_each` passes over them.
  size_t size() const { return numbers_.size(); }
  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t term = 0; term < size(); ++term) {
      if (!fmpq_is_zero(numbers_[term])) visit(monomial(term), numbers_[term]);
    }
  }

  // These throw std::overflow_error beyond kMostTerms.
  void add(MonomialView monomial, const Number& scale);
  void add_multiple(MonomialView monomial, const Number& scale, const Sum& other);
  void add_product(const Sum& first, const Sum& second);

 private:
  MonomialView monomial(size_t term) const { return {monomials_.data() + term * width_, width_}; }
  Number& entry(MonomialView key);
  uint32_t& slot(MonomialView key);

  size_t width_ = 0;
  std::string monomials_;
  std::vector<Number> numbers_;
  std::vector<uint32_t> slots_;  // Open addressing. Each holds a term's place plus one, or 0.
};

}  // namespace sirena::diagrams
