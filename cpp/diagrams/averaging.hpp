// The average over all rotations of the loop momenta in d dimensions of space.
//
// For 2n factors p_i·e_a, let W be the sum over all ways to pair them, where a pair gives
// (p_i·p_j)(e_a·e_b). The average is G⁻¹W, where G is the Gram matrix of the pairings. G has one
// eigenvalue for each partition λ of n, the product of d + 2·column − row over its boxes, and its
// eigenspaces do not depend on d. So they are found at one value of d, and all numbers stay
// rational: a term is only labelled with its λ, and stands to be divided by that eigenvalue.
#pragma once

#include <functional>
#include <unordered_map>

#include "canonise/family.hpp"
#include "diagrams/sum.hpp"

namespace sirena::diagrams {

// The scalar product of two sums of loop momenta, in the lines D_j.
Sum in_lines(const Variables& variables, const Family& family, const Momentum& first,
             const Momentum& second);

class Averager {
 public:
  // `products[a][b]` is the symbol for e_a·e_b. `tick` is called often, so that a task can stop.
  Averager(const Variables& variables, const Family& family,
           const std::vector<std::vector<int>>& products, std::function<void()> tick);

  // Adds the average of the terms to `total`, in lines, frequencies and labels alone.
  void add_average(const Sum& terms, Sum& total);

 private:
  using Known = std::unordered_map<Monomial, Sum>;
  using Image = const Sum& (Averager::*)(const Monomial&);

  // Replaces each monomial in the variables from `begin` to `end` by its image.
  void substitute(const Sum& terms, int begin, int end, Image image, Sum& total);
  const Sum& pairings(const Monomial& components);
  const Sum& gram(const Monomial& products);
  const Sum& by_eigenspace(const Monomial& products);
  const Sum& without_spatial(const Monomial& products);

  Monomial changed(Monomial monomial, int variable, int change) const;
  std::pair<int, int> first_product(const Monomial& products) const;

  const Variables& at_;
  const Family& family_;
  const std::vector<std::vector<int>>& products_;
  std::function<void()> tick_;
  const Monomial one_;
  Known pairings_, gram_, by_eigenspace_, without_spatial_;
};

}  // namespace sirena::diagrams
