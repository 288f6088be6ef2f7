// Forwards through solved blocks: from values of the free columns to those of the integrals.
#pragma once

#include "eliminate/cut_basis.hpp"

namespace sirena {

// The numbers are those of a Field, or of a LaneField for eight solutions at once. A block is
// evaluated when it is first asked for. With `bases`, one for each block, their integrals take the
// place of the free columns.
template <class Numbers>
class Solution {
 public:
  using Value = decltype(std::declval<Numbers>().generic(0));

  Solution(const SolvedBlocks& blocks, std::span<const CutBasis> bases, const Point& point,
           const Numbers& numbers, Progress& progress)
      : blocks_(blocks),
        bases_(bases),
        point_(point),
        numbers_(numbers),
        progress_(progress),
        values_(blocks.all().size()),
        is_known_(blocks.all().size()) {}

  // Starts anew from these values, in the blocks' common numbering.
  void reset(std::span<const Value> free_values) {
    free_values_.assign(free_values.begin(), free_values.end());
    std::ranges::fill(is_known_, false);
  }

  // Of a kept column.
  Value operator()(Place place) {
    const size_t position = blocks_.position(place.block);
    if (!is_known_[position]) evaluate(position);
    const SolvedBlock& block = blocks_.all()[position];
    return block.has_vectors() ? numbers_.dot(block.vector(place.node), values_[position].data())
                               : values_[position][place.node - block.runs.first_column];
  }

  // By position, what is left of a block's integrals once their parts on the cut are taken off as
  // multiples of its basis. The result is valid until the next call of any function.
  std::span<const Value> remainders(size_t position) {
    // Blocks above will ask for its values, and most of the work serves both.
    is_known_[position] ? evaluate_subsectors(position) : evaluate(position);
    evaluate_steps(position, std::vector<Value>(blocks_.all()[position].step_runs.free));
    return scratch_;
  }

  // About the multiplications of a new solution, beside those for each integral that is asked for.
  size_t cost() const {
    size_t total = 0;
    for (const SolvedBlock& block : blocks_.all()) {
      total += block.has_vectors() ? block.free_columns.size()
                                   : block.inputs.starts[block.step_runs.kept] +
                                         block.equations.terms_before(block.runs.first_column);
    }
    return total;
  }

 private:
  void evaluate(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    std::vector<Value>& values = values_[position];
    is_known_[position] = true;
    if (block.has_vectors()) {
      const uint32_t* const renumbering = blocks_.renumbering(block.index);
      values.resize(block.free_columns.size());
      for (size_t at = 0; at < values.size(); ++at) values[at] = free_values_[renumbering[at]];
      return;
    }
    evaluate_subsectors(position);
    evaluate_steps(
        position,
        std::span(free_values_).subspan(blocks_.first_free(block.index), block.step_runs.free));
    values.resize(block.step_runs.kept_columns);
    for (uint32_t column = 0; column < values.size(); ++column) {
      const uint32_t at = block.positions[column];
      if (at < block.runs.first_column + block.step_runs.kept) values[column] = scratch_[at];
    }
  }

  void evaluate_subsectors(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    const uint32_t first = block.runs.first_column;
    // The blocks below use the scratch too, so they come first.
    for (const Place& place : block.imports) {
      if (place.block != SolvedBlock::kNotImported && !is_known_[blocks_.position(place.block)])
        evaluate(blocks_.position(place.block));
    }
    if (scratch_.size() < first + block.step_runs.kept)
      scratch_ = zeroed<Value>(first + block.step_runs.kept);
    for (uint32_t node = 0; node < first; ++node) {
      if (block.imports[node].block != SolvedBlock::kNotImported) {
        scratch_[node] = (*this)(block.imports[node]);
      } else if (const std::span<const Term> terms = block.equations[node]; !terms.empty()) {
        scratch_[node] = numbers_.dot(point_.definition(terms, entries_), scratch_.data());
      }
    }
    if (bases_.empty()) return;
    const std::span<const uint32_t> nodes = bases_[position].nodes;
    uint32_t end = first;
    for (uint32_t node : nodes) end = std::max(end, block.position(node) + 1);
    sum_steps(block, std::vector<Value>(nodes.size()), end - first);
    of_subsectors_.clear();
    for (uint32_t node : nodes) of_subsectors_.push_back(scratch_[block.position(node)]);
  }

  // From the values of the block's own free columns, or of its basis.
  void evaluate_steps(size_t position, std::span<const Value> given) {
    const SolvedBlock& block = blocks_.all()[position];
    if (bases_.empty()) return sum_steps(block, given, block.step_runs.kept);
    std::vector<Value> on_cut(2 * given.size());
    bases_[position].triangle.solve(numbers_, on_cut, 0, on_cut.size(), [&](uint32_t slot) {
      return numbers_.subtract(given[slot], of_subsectors_[slot]);
    });
    sum_steps(block, std::span(on_cut).subspan(given.size()), block.step_runs.kept);
  }

  void sum_steps(const SolvedBlock& block, std::span<const Value> free, uint32_t end) {
    const uint32_t first = block.runs.first_column;
    std::ranges::copy(free, scratch_.begin() + first);
    for (uint32_t step = free.size(); step < end; ++step)
      scratch_[first + step] = numbers_.dot(block.inputs[step], scratch_.data());
    progress_.stay();
  }

  const SolvedBlocks& blocks_;
  std::span<const CutBasis> bases_;
  const Point& point_;
  const Numbers& numbers_;
  Progress& progress_;
  std::vector<Value> free_values_, scratch_;
  std::vector<Value> of_subsectors_;  // What they add to each integral of the latest basis.
  // Of each block's kept columns or, if it has vectors, of the free columns that those refer to.
  std::vector<std::vector<Value>> values_;
  std::vector<char> is_known_;
  std::vector<Entry> entries_;
};

}  // namespace sirena
