// Monomials in the temporal components N_1 … N_L, numbered within each degree.
#pragma once

#include <deque>
#include <map>

#include "canonise/matrix.hpp"

namespace sirena {

using Beta = std::array<uint8_t, kMaxLoops>;

struct TemporalTerm {
  int64_t coefficient;
  uint32_t rank;
};
using TemporalSum = std::vector<TemporalTerm>;

class Monomials {
 public:
  // The factors that an identity can put on a monomial are numbered: first 1 and each N_i N_j, and
  // then each of those times each N_k.
  static constexpr int kOne = 0, kEven = 1 + kMaxLoops * (kMaxLoops + 1) / 2;
  static constexpr int pair(int i, int j) { return i < j ? pair(j, i) : 1 + i * (i + 1) / 2 + j; }
  static constexpr int times(int even_factor, int k) { return even_factor + kEven * (k + 1); }
  using Products = std::array<uint32_t, kEven*(kMaxLoops + 1)>;

  explicit Monomials(int loops) : loops_(loops) {}

  // In falling lexicographic order. A sector has most lines through the first loop momenta, and
  // solving for the last ones first fills the rows a third as much.
  const std::vector<Beta>& of_degree(int degree) { return table(degree).betas; }
  // The rank of N_i times a monomial.
  uint32_t raised(int degree, uint32_t rank, int i);
  // For each monomial, the ranks of its products with each factor.
  const std::vector<Products>& products(int degree);
  // A polynomial of this degree times the temporal component of a momentum.
  TemporalSum times(const TemporalSum& sum, int degree, const Momentum& momentum);

 private:
  struct Table {
    std::vector<Beta> betas;
    std::vector<std::array<uint32_t, kMaxLoops>> raised;
    std::vector<Products> products;
  };
  Table& table(int degree);

  int loops_;
  std::deque<Table> tables_;
};

// Calls `visit` with every way to write `total` as `parts` non-negative integers, in
// lexicographic order.
template <class Visit>
void for_each_composition(int total, int parts, Visit visit) {
  std::array<int, kMaxLines> chosen{};
  const auto fill = [&](const auto& self, int place, int rest) -> void {
    if (place == parts) {
      if (!rest) visit(chosen);
      return;
    }
    for (int value = place + 1 == parts ? rest : 0; value <= rest; ++value) {
      chosen[place] = value;
      self(self, place + 1, rest - value);
    }
  };
  if (total >= 0) fill(fill, 0, total);
}

// How many such ways there are.
double count_compositions(int total, int parts);

}  // namespace sirena
