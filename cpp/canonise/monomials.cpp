#include "canonise/monomials.hpp"

namespace sirena {

Monomials::Table& Monomials::table(int degree) {
  SIRENA_ASSERT(degree >= 0);
  while (int(tables_.size()) <= degree) {
    const int next = tables_.size();
    SIRENA_REQUIRE(next <= UINT8_MAX);  // A Beta holds bytes.
    std::vector<Beta>& betas = tables_.emplace_back().betas;
    for_each_composition(next, loops_, [&](const auto& powers) {
      std::copy_n(powers.begin(), kMaxLoops, betas.emplace_back().begin());
    });
    std::ranges::reverse(betas);
  }
  return tables_[degree];
}

uint32_t Monomials::raised(int degree, uint32_t rank, int i) {
  Table& lower = table(degree);
  if (lower.raised.empty()) {
    const std::vector<Beta>& higher = of_degree(degree + 1);
    for (Beta beta : lower.betas) {
      auto& ranks = lower.raised.emplace_back();
      for (int k = 0; k < loops_; ++k) {
        ++beta[k];
        ranks[k] = std::ranges::lower_bound(higher, beta, std::greater()) - higher.begin();
        SIRENA_ASSERT(higher.at(ranks[k]) == beta);
        --beta[k];
      }
    }
  }
  return lower.raised[rank][i];
}

const std::vector<Monomials::Products>& Monomials::products(int degree) {
  Table& lower = table(degree);
  for (uint32_t rank = lower.products.size(); rank < lower.betas.size(); ++rank) {
    Products& ranks = lower.products.emplace_back();
    const auto enter = [&](int factor, int product_degree, uint32_t product) {
      ranks[factor] = product;
      for (int k = 0; k < loops_; ++k) ranks[times(factor, k)] = raised(product_degree, product, k);
    };
    enter(kOne, degree, rank);
    for (int i = 0; i < loops_; ++i) {
      for (int j = 0; j <= i; ++j)
        enter(pair(i, j), degree + 2, raised(degree + 1, raised(degree, rank, i), j));
    }
  }
  return lower.products;
}

TemporalSum Monomials::times(const TemporalSum& sum, int degree, const Momentum& momentum) {
  TemporalSum terms;
  for (int i = 0; i < loops_; ++i) {
    if (!momentum[i]) continue;
    for (const TemporalTerm& term : sum) {
      terms.push_back(
          {checked_product(term.coefficient, momentum[i]), raised(degree, term.rank, i)});
    }
  }
  collect(terms, &TemporalTerm::rank);
  return terms;
}

double count_compositions(int total, int parts) {
  if (total < 0 || parts == 0) return total == 0;
  double count = 1;
  for (int k = 1; k < parts; ++k) count = count * (total + k) / k;
  return count;
}

}  // namespace sirena
