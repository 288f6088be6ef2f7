// Takes integrals from the simplest, and keeps as masters those that are independent.
#pragma once

#include "eliminate/expansion.hpp"
#include "eliminate/masters.hpp"

namespace sirena {

struct Candidate {
  Ordering::StemKey stem_key;
  Ordering::TieKey tie_key;
  Place place;
  Stem stem;
  Beta beta;
  std::optional<uint32_t> column{};  // In the common numbering, if it is one of a cut's basis.

  bool operator<(const Candidate& other) const {
    return std::tie(stem_key, tie_key) < std::tie(other.stem_key, other.tie_key);
  }
};

// Its columns are one slot for each possible master, then the free columns.
class Selector {
 public:
  Selector(const Point& point, const SolvedBlocks& blocks, std::span<const CutBasis> bases,
           Targets targets, Progress& progress);

  // False if the masters so far span it.
  bool offer(const Candidate& candidate);
  // Generic values of the free columns, given that the relations hold and the masters are zero.
  // An integral is then zero exactly when the masters span it.
  auto solution_without_masters(const auto& numbers) const {
    auto values = echelon_.triangle().generic_solution(numbers, slots_);
    values.erase(values.begin(), values.begin() + slots_);
    return values;
  }
  bool spans_integrals();

  size_t work() const { return echelon_.row.work; }
  size_t solving_cost() const { return echelon_.solving_cost(); }

  // Drops the exchanges and masters that no target needs.
  SelectionOutput finish(const Family& family, bool by_target) &&;

 private:
  void keep(const Exchange& exchange, uint64_t factor);
  // Loads a generic combination of these nodes of the targets into the work row.
  void load_generic(std::span<const uint32_t> nodes);
  // Reduces the work row, and returns the numbers of its masters in rising order.
  std::vector<uint32_t> reduce_to_masters();
  std::vector<Exchange> exchanges_used() const;
  std::vector<uint64_t> target_values() const;

  const Point& point_;
  const SolvedBlocks& blocks_;
  std::span<const CutBasis> bases_;
  Targets targets_;
  Progress& progress_;
  uint32_t slots_;
  Echelon echelon_;
  Expansion expansion_;
  WorkRow weights_;                 // Of the targets' nodes.
  std::vector<Entry> combination_;  // Of all integrals, reduced as far as it has been.
  std::vector<Exchange> exchanges_;
  Rows<Entry> used_;
  std::vector<uint64_t> factors_;
  std::vector<Candidate> masters_;
  std::vector<bool> new_on_cut_;
};

}  // namespace sirena
