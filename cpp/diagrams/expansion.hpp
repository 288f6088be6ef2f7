// From diagrams to the integrals of a family: shifts, expands in what is soft, and averages.
//
// Nothing here depends on the metric. P·Q is the product in the user's, and N is P·u, where u is
// the heat bath's vector and u·u = 1.
#pragma once

#include <tuple>

#include "canonise/family.hpp"
#include "diagrams/sum.hpp"
#include "support/progress.hpp"

namespace sirena::diagrams {

// A loop momentum and another vector. They are numbered: first the declared loop momenta, then u,
// then the directions.
using Product = std::array<int, 2>;

// A term of Δ in 1/(D + Δ): its weight, its product if it has one, its symbol or else -1, and its
// number as a numerator and a denominator.
using SoftTerm = std::tuple<int, std::vector<Product>, int, int64_t, int64_t>;

// The line in the routing of its diagram, the power, and which Δ it has.
using Propagator = std::tuple<std::vector<int>, int, int>;

// Products, and four entries for each term that has them: its coupling, the weight that is left for
// the propagators, and its number.
using Numerator = std::pair<std::vector<Product>, std::vector<int64_t>>;

// The signature, each declared loop momentum in the family's, the propagators and the numerators.
using Diagram = std::tuple<int, Lines, std::vector<Propagator>, std::vector<Numerator>>;

struct Job {
  Lines lines;
  int symbols;
  std::vector<std::vector<int>> direction_products;  // The symbol for e_a·e_b.
  std::vector<int> along_bath;                       // That for an index's u^μ, or else -1.
  std::vector<std::vector<SoftTerm>> soft_parts;
  std::vector<Diagram> diagrams;
};

// JSON: the integrals, each as its alphas, betas and signature; and for each coupling, partition
// and powers of the symbols that occur, the places of its integrals with their hexadecimal numbers.
std::string expand(const Job& job, Progress& progress);

}  // namespace sirena::diagrams
