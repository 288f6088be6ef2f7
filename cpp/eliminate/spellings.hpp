// A spelling is an integral as it occurs in the input or in an equation, before any shift. This
// writes each in terms of canonical integrals.
#pragma once

#include "eliminate/seeding.hpp"
#include "eliminate/term.hpp"

namespace sirena {

// Numbers each stem's integrals after all that they depend on. A stem is expanded once, however
// many equations hold it.
class Spellings {
 public:
  static constexpr uint32_t kZero = UINT32_MAX;
  static constexpr int kShifted = -1;

  struct Spelling {
    Stem stem;
    uint32_t first, count;  // Its nodes, one for each temporal monomial.
    int block;              // The block that holds it if it is canonical, or else kShifted.
    const std::vector<TemporalSum>* temporal;  // Null if the temporal monomials stay as they are.
    int64_t divisor;
  };

  Spellings(const Seeding& seeding, Canoniser& canoniser)
      : seeding_(seeding), canoniser_(canoniser) {}

  // The stem's first node, or kZero.
  uint32_t add(const Stem& stem);

  uint32_t end() const { return end_; }
  const std::vector<Spelling>& all() const { return spellings_; }
  const Spelling& holding(uint32_t node) const { return spellings_[holders_[node]]; }
  // The equation that defines a shifted integral. Its first term is that integral.
  void define(uint32_t node, std::vector<Term>& terms) const;
  // Fills in the values of the shifted integrals from those of the canonical ones.
  void evaluate_shifted(const Point& point, uint64_t* values) const;

 private:
  // Returns its first node.
  uint32_t append(Spelling spelling, std::span<const Term> expansion);

  const Seeding& seeding_;
  Canoniser& canoniser_;
  uint32_t end_ = 0;
  StemMap<uint32_t> first_nodes_;
  std::vector<Spelling> spellings_;
  std::vector<uint32_t> holders_;  // The spelling of each node.
  Rows<Term> expansions_;
};

// Appends the product of a polynomial in stems, given by their first nodes, and a temporal one.
inline void append_product(std::span<const Term> spatial, const TemporalSum& temporal,
                           std::vector<Term>& terms) {
  for (const Term& stem : spatial) {
    for (const TemporalTerm& monomial : temporal) {
      terms.push_back(
          {checked_product(stem.coefficient, monomial.coefficient), stem.node + monomial.rank});
    }
  }
}

// Moves `next` past the nodes of one stem, and returns where they start.
inline uint32_t claim_nodes(uint32_t& next, size_t count) {
  if (next + count >= UINT32_MAX / 4) {
    throw std::overflow_error("one sector has over a billion integrals: lower the level");
  }
  return std::exchange(next, next + count);
}

}  // namespace sirena
