// A block's elimination as a linear map from free columns to every integral.
#pragma once

#include "eliminate/cut.hpp"
#include "eliminate/expansion.hpp"
#include "eliminate/solution.hpp"

namespace sirena {

// Each node is an import, a free column, or a weighted sum of other nodes. A row's node stands for
// that row's tail: the terms of lower levels and of subsectors, which the cut left out.
class Circuit {
 public:
  Circuit(const BlockSystem& system, const Cut& cut, const SolvedBlocks& below, const Point& point,
          int block, bool with_vectors, Progress& progress);

  const NodeRuns& runs() const { return runs_; }
  // Those of the blocks below, then this block's up to the kept level.
  const std::vector<Place>& free_columns() const { return free_columns_; }

  // The value of every integral and row up to a level, from values of the free columns. Those above
  // the kept level count as zero: they drop out of every equation that the cut has seen.
  void evaluate(std::span<const uint64_t> free_values, int level, std::vector<uint64_t>& values);
  // Carries those values one level further.
  void evaluate_level(std::span<const uint64_t> free_values, int level,
                      std::vector<uint64_t>& values) const;
  size_t evaluation_cost(int level) const;

  // Makes a node a step, after all that it needs. Its vector is empty in a circuit without vectors,
  // and valid until the next call.
  std::span<const Entry> need(uint32_t node);
  // All kept columns are steps now.
  void close_kept_steps() { step_runs_.kept = steps_.size(); }
  // Adds a node to a row over the free columns.
  void add_vector(uint32_t node, WorkRow& row);

  // Adds the node of an equation of this level that gave no row, or takes the last one back.
  uint32_t add_relation(EquationId equation, int level);
  void drop_relation();

  // Frees the vectors, and writes the imports and the steps, as SolvedBlock reads it.
  void write_steps(PayloadWriter& writer) &&;

  // Multiplications so far.
  size_t work() const {
    return work_ + row_.work + expander_.work() + weights_.work + expansion_.work();
  }

 private:
  static constexpr uint64_t kUnknown = UINT64_MAX;
  struct Extent {
    uint64_t start = kUnknown;
    uint32_t size = 0;
  };

  bool is_needed(uint32_t node) const { return extents_[node].start != kUnknown; }
  std::span<const Entry> stored(uint32_t node) const {
    return entries_.span().subspan(extents_[node].start, extents_[node].size);
  }
  bool is_import(uint32_t node) const {
    return node < runs_.first_column && imports_[node].block != SolvedBlock::kNotImported;
  }
  // Adds the terms below a level of an equation and those combined with it, as the next tail.
  void add_tail(EquationId equation, std::span<const Entry> combined, int level, uint64_t factor);
  std::span<const Entry> combined(uint32_t node) const;
  template <class Visit>
  void for_each_input(uint32_t node, Visit visit) const;
  void add_step(uint32_t node);
  void compute_vector(uint32_t node);
  uint32_t position(uint32_t node) const {
    return node < runs_.first_column ? node : positions_[node - runs_.first_column];
  }

  const BlockSystem& system_;
  const Cut& cut_;
  const SolvedBlocks& below_;
  Point point_;
  bool with_vectors_;
  NodeRuns runs_;
  StepRuns step_runs_{};
  std::vector<Place> imports_, free_columns_;
  Rows<Entry> tails_;  // Of the rows and relations.
  Rows<Entry> relation_combined_;
  std::vector<EquationId> relation_equations_;
  WorkRow row_, tail_, weights_;
  Solution<Field> solution_;
  Expansion expansion_;
  RowExpander expander_;
  std::vector<Extent> extents_;
  Array<Entry> entries_;
  std::vector<uint32_t> steps_, positions_;  // As in a SolvedBlock.
  VectorSum sum_;
  std::vector<uint32_t> pending_;
  mutable std::vector<Term> terms_;
  mutable std::vector<Entry> definition_;
  size_t work_ = 0;
};

}  // namespace sirena
