// What a run keeps of a block: its elimination at one point as a list of weighted sums, and the
// equations that gave them.
#pragma once

#include "canonise/stem.hpp"
#include "eliminate/packed_equations.hpp"

namespace sirena {

struct StemColumns {
  Stem stem;
  uint32_t first;
};

struct Place {
  uint32_t block, node;
  auto operator<=>(const Place&) const = default;
};

// A block's nodes come in four runs: integrals of subsectors, columns, rows, and relations.
struct NodeRuns {
  uint32_t first_column, first_row, first_relation, end;
};

// The steps begin with the block's own free columns. Those that the kept columns need come next.
struct StepRuns {
  uint32_t free, kept, kept_columns;
};

// A free column is one that its own block cannot solve for. Vectors are over the free columns of
// this block and those below it. A relation is an equation that gave no row on the cut, and
// still says something new about the free columns.
struct SolvedBlock {
  static constexpr uint32_t kNotImported = UINT32_MAX, kNoStep = UINT32_MAX;

  explicit SolvedBlock(Bytes payload);

  // The node of a canonical stem's first integral.
  uint32_t first_node(const Stem& stem) const;

  // Sums refer to nodes by position: first come the integrals of subsectors, then the steps.
  uint32_t position(uint32_t node) const {
    return node < runs.first_column ? node : positions[node - runs.first_column];
  }
  uint32_t end_position() const { return runs.first_column + steps.size(); }
  bool has_vectors() const { return vectors.size(); }
  // Of a kept column or a relation.
  std::span<const Entry> vector(uint32_t node) const {
    return node < runs.first_relation ? vectors[node - runs.first_column]
                                      : relations[node - runs.first_relation];
  }

  int index;
  NodeRuns runs;
  std::span<const Place> free_columns;  // In rising order.
  std::span<const StemColumns> stems;   // Canonical ones up to the kept level, by their bytes.
  std::span<const Place> imports;       // For the first run: where a canonical integral lives.
  StepRuns step_runs;
  // The columns, rows and relations that something needs, each after its inputs.
  std::span<const uint32_t> steps;
  std::span<const uint32_t> positions;  // From the first column on.
  RowsView<Entry> inputs;               // Each step is this weighted sum of positions.
  RowsView<uint32_t> combined;          // For each step, the other rows whose equations it adds in.
  PackedEquations equations;            // By node, for shifted integrals, rows and relations.
  RowsView<Entry> relations;
  // Of the kept columns, or of none. They pay only where many are asked for.
  RowsView<Entry> vectors;
};

inline bool bytes_before(const Stem& left, const Stem& right) {
  return std::memcmp(&left, &right, sizeof(Stem)) < 0;
}

// Some solved blocks, with one numbering for all their free columns.
class SolvedBlocks {
 public:
  explicit SolvedBlocks(std::span<const Bytes> payloads);

  const SolvedBlock& operator[](int block) const { return blocks_[position(block)]; }
  const std::vector<SolvedBlock>& all() const { return blocks_; }
  const std::vector<Place>& free_columns() const { return free_columns_; }
  // From a block's own numbering to the common one.
  const uint32_t* renumbering(int block) const { return renumberings_[position(block)].data(); }
  // Where a block's own free columns start in the common numbering.
  uint32_t first_free(int block) const { return first_free_[position(block)]; }
  size_t position(int block) const { return positions_.at(block); }

 private:
  std::vector<SolvedBlock> blocks_;
  std::vector<size_t> positions_;
  std::vector<Place> free_columns_;
  std::vector<uint32_t> first_free_;
  std::vector<std::vector<uint32_t>> renumberings_;
};

}  // namespace sirena
