// A block's elimination as a linear map from free columns to every integral.
#pragma once

#include "eliminate/cut.hpp"
#include "eliminate/solved_block.hpp"

namespace sirena {

// Each node is an import, a free column, or a weighted sum of other nodes. A row's node stands for
// the subsector terms that the cut left out of that row.
class Circuit {
 public:
  Circuit(const BlockSystem& system, const Cut& cut, const SolvedBlocks& below, const Point& point,
          int block);

  const NodeRuns& runs() const { return runs_; }
  const std::vector<Place>& imports() const { return imports_; }
  // Those of the blocks below, then this block's up to the kept level.
  const std::vector<Place>& free_columns() const { return free_columns_; }

  // Every node's value, from values of the free columns below. This block's own count as zero:
  // they drop out of any equation that vanishes on the cut.
  void evaluate(const uint64_t* free_values, std::vector<uint64_t>& values) const;
  size_t evaluation_cost() const;

  // A node over the free columns. The result is valid until the next call.
  std::span<const Entry> vector(uint32_t node);
  bool has_vector(uint32_t node) const { return extents_[node].start != kUnknown; }

  // Adds the node of an equation that vanishes on the cut, or takes the last one back.
  uint32_t add_relation(EquationId equation);
  void drop_relation();

  // The equation of a shifted integral, a row or a relation. Empty for other nodes.
  void equation(uint32_t node, std::vector<Term>& terms) const;

  // The inputs of a row, a relation or a column that come from the elimination.
  template <class Visit>
  void for_each_eliminated(uint32_t node, Visit visit) const {
    if (node >= runs_.first_row) {
      const auto used = node < runs_.first_relation ? cut_.lower[node - runs_.first_row]
                                                    : relation_rows_[node - runs_.first_relation];
      for (const Entry& entry : used) visit(runs_.first_row + entry.index, entry.value);
    } else if (node >= runs_.first_column) {
      const uint32_t row = cut_.triangle.row_of_column[node - runs_.first_column];
      if (row == kNoRow) return;
      visit(runs_.first_row + row, uint64_t(1));
      for (const Entry& entry : cut_.triangle.upper[row])
        visit(runs_.first_column + entry.index, entry.value);
    }
  }

  size_t work = 0;  // Multiplications spent on vectors.

 private:
  static constexpr uint64_t kUnknown = UINT64_MAX;
  struct Extent {
    uint64_t start = kUnknown;
    uint32_t size = 0;
  };

  template <class Visit>
  void for_each_input(uint32_t node, Visit visit) const {
    for (const Entry& entry : subsector_terms_[node]) visit(entry.index, entry.value);
    for_each_eliminated(node, visit);
  }
  void add_subsector_terms(std::span<const Term> terms, uint64_t factor);
  uint64_t factor(uint32_t node) const;
  void compute_vector(uint32_t node);

  const BlockSystem& system_;
  const Cut& cut_;
  const SolvedBlocks& below_;
  Point point_;
  NodeRuns runs_;
  std::vector<Place> imports_, free_columns_;
  Rows<Entry> subsector_terms_, relation_rows_;
  std::vector<EquationId> relation_equations_;
  WorkRow row_;
  std::vector<Extent> extents_;
  Array<Entry> entries_;
  std::vector<Wide> sums_;
  ColumnMarks marks_{0};
  std::vector<uint32_t> pending_;
};

}  // namespace sirena
