#include "diagrams/averaging.hpp"

#include <numeric>

namespace sirena::diagrams {
namespace {

// Large enough that no two partitions of an allowed rank have the same eigenvalue, which is
// checked.
constexpr int kDimension = 1009;

using Partition = std::vector<int>;

void add_partitions(int boxes, int rows, Partition& start, std::vector<Partition>& found) {
  if (!boxes) found.push_back(start);
  if (!rows) return;
  for (int length = std::min(boxes, start.empty() ? boxes : start.back()); length; --length) {
    start.push_back(length);
    add_partitions(boxes - length, rows - 1, start, found);
    start.pop_back();
  }
}

Number eigenvalue(const Partition& partition) {
  Number value = number(1);
  for (int row = 0; row < std::ssize(partition); ++row) {
    for (int column = 0; column < partition[row]; ++column)
      fmpq_mul(value, value, number(kDimension + 2 * column - row));
  }
  return value;
}

}  // namespace

Sum in_lines(const Variables& variables, const Family& family, const Momentum& first,
             const Momentum& second) {
  Sum sum;
  const SquareSum twice = family.twice_dot(first, second);
  for (int j = 0; j < family.size; ++j) {
    Monomial square = variables.one();
    square[variables.line(j)] = -1;
    if (twice[j]) sum.add(square, number(twice[j], 2 * family.divisor));
  }
  return sum;
}

Averager::Averager(const Variables& variables, const Family& family,
                   const std::vector<std::vector<int>>& products, std::function<void()> tick)
    : at_(variables),
      family_(family),
      products_(products),
      tick_(std::move(tick)),
      one_(variables.one()) {
  for (Known* known : {&pairings_, &gram_, &by_eigenspace_, &without_spatial_})
    known->emplace(one_, Sum(one_));
}

void Averager::add_average(const Sum& terms, Sum& total) {
  Sum paired, projected;
  const int begin = at_.spatial(0, 0), end = at_.signature();
  substitute(terms, at_.along(0, 0), begin, &Averager::pairings, paired);
  substitute(paired, begin, end, &Averager::by_eigenspace, projected);
  substitute(projected, begin, end, &Averager::without_spatial, total);
}

void Averager::substitute(const Sum& terms, int begin, int end, Image image, Sum& total) {
  Monomial part = one_, rest;
  terms.for_each([&](MonomialView monomial, const Number& value) {
    tick_();
    rest = monomial;
    std::copy(&rest[begin], &rest[end], &part[begin]);
    std::fill(&rest[begin], &rest[end], 0);
    total.add_multiple(rest, value, (this->*image)(part));
  });
}

Monomial Averager::changed(Monomial monomial, int variable, int change) const {
  monomial[variable] = char(monomial[variable] + change);
  return monomial;
}

std::pair<int, int> Averager::first_product(const Monomial& products) const {
  for (int i = 0;; ++i) {
    for (int j = 0; j <= i; ++j) {
      if (products[at_.spatial(i, j)]) return {i, j};
    }
  }
}

// The first factor is paired with each of the others in turn. An odd number of factors gives 0.
const Sum& Averager::pairings(const Monomial& components) {
  if (const auto known = pairings_.find(components); known != pairings_.end()) return known->second;
  tick_();
  const int first = int(components.find_first_not_of('\0'));
  const auto [i, a] = std::div(first - at_.along(0, 0), at_.directions);
  const Monomial others = changed(components, first, -1);
  Sum sum;
  for (int j = 0; j < at_.loops; ++j) {
    for (int b = 0; b < at_.directions; ++b) {
      const int count = others[at_.along(j, b)];
      if (!count) continue;
      const Monomial pair =
          changed(changed(one_, at_.spatial(i, j), 1), at_.symbol(products_[a][b]), 1);
      sum.add_multiple(pair, number(count), pairings(changed(others, at_.along(j, b), -1)));
    }
  }
  return pairings_[components] = std::move(sum);
}

// G at d = kDimension. The first product closes on itself, or joins an end of another one.
const Sum& Averager::gram(const Monomial& products) {
  if (const auto known = gram_.find(products); known != gram_.end()) return known->second;
  tick_();
  const auto [i, j] = first_product(products);
  const Monomial others = changed(products, at_.spatial(i, j), -1);
  Sum sum;
  sum.add_multiple(changed(one_, at_.spatial(i, j), 1), number(kDimension), gram(others));
  for (int k = 0; k < at_.loops; ++k) {
    for (int l = 0; l < at_.loops; ++l) {
      const int ends = others[at_.spatial(k, l)] * (k == l ? 2 : 1);
      if (!ends) continue;
      const Monomial joined = changed(changed(others, at_.spatial(k, l), -1), at_.spatial(j, l), 1);
      sum.add_multiple(changed(one_, at_.spatial(i, k), 1), number(ends), gram(joined));
    }
  }
  return gram_[products] = std::move(sum);
}

// Lagrange's projectors. W has no part in a λ with more rows than there are loops or directions.
const Sum& Averager::by_eigenspace(const Monomial& products) {
  if (const auto known = by_eigenspace_.find(products); known != by_eigenspace_.end())
    return known->second;
  std::vector<Partition> partitions;
  Partition empty;
  const int boxes = std::accumulate(products.begin(), products.end(), 0);
  add_partitions(boxes, std::min(at_.loops, at_.directions), empty, partitions);
  Sum sum;
  for (const Partition& partition : partitions) {
    Sum part(products);
    Number scale = number(1);
    for (const Partition& other : partitions) {
      if (other == partition) continue;
      Number value = eigenvalue(other), gap = eigenvalue(partition);
      fmpq_sub(gap, gap, value);
      if (fmpq_is_zero(gap)) throw InternalError("two partitions have the same eigenvalue");
      fmpq_div(scale, scale, gap);
      fmpq_neg(value, value);
      Sum next;
      next.add_multiple(one_, value, part);
      substitute(part, at_.spatial(0, 0), at_.signature(), &Averager::gram, next);
      part = std::move(next);
    }
    Monomial label = one_;
    std::ranges::copy(partition, &label[at_.partition(0)]);
    sum.add_multiple(label, scale, part);
  }
  return by_eigenspace_[products] = std::move(sum);
}

// p_i·p_j = P_i·P_j − N_i N_j.
const Sum& Averager::without_spatial(const Monomial& products) {
  if (const auto known = without_spatial_.find(products); known != without_spatial_.end())
    return known->second;
  const auto [i, j] = first_product(products);
  const Matrix unit = identity(at_.loops);
  Sum factor = in_lines(at_, family_, unit[i], unit[j]), sum;
  factor.add(changed(changed(one_, at_.frequency(i), 1), at_.frequency(j), 1), number(-1));
  sum.add_product(factor, without_spatial(changed(products, at_.spatial(i, j), -1)));
  return without_spatial_[products] = std::move(sum);
}

}  // namespace sirena::diagrams
