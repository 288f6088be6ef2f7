#include "eliminate/expansion.hpp"

namespace sirena {
namespace {

size_t most_positions(const SolvedBlocks& blocks) {
  size_t most = 0;
  for (const SolvedBlock& block : blocks.all()) {
    if (!block.has_vectors()) most = std::max<size_t>(most, block.end_position());
  }
  return most;
}

}  // namespace

Expansion::Expansion(const SolvedBlocks& blocks, std::span<const CutBasis> bases,
                     const Point& point)
    : blocks_(blocks),
      bases_(bases),
      point_(point),
      pending_(blocks.all().size()),
      weights_(point.field, most_positions(blocks)),
      on_cut_(point.field, bases.empty() ? 0 : 2 * blocks.free_columns().size()) {}

void Expansion::add(Place place, uint64_t weight) {
  pending_[blocks_.position(place.block)].push_back({weight, place.node});
}

void Expansion::move_to(WorkRow& row, uint32_t offset) {
  for (size_t position = pending_.size(); position--;) {
    if (pending_[position].empty()) continue;
    const SolvedBlock& block = blocks_.all()[position];
    if (block.has_vectors()) {
      const uint32_t* const renumbering = blocks_.renumbering(block.index);
      for (const Entry& node : pending_[position]) {
        for (const Entry& entry : block.vector(node.index))
          row.add(offset + renumbering[entry.index], Wide(entry.value) * node.value);
      }
    } else {
      pass_back(position, row, offset + blocks_.first_free(block.index));
    }
    pending_[position].clear();
  }
}

void Expansion::pass_back(size_t position, WorkRow& row, uint32_t offset) {
  const SolvedBlock& block = blocks_.all()[position];
  const uint32_t first = block.runs.first_column;
  for (const Entry& node : pending_[position]) weights_.add(block.position(node.index), node.value);
  if (!bases_.empty()) take_off_basis(position, row, offset);
  weights_.drain([&](uint32_t at, uint64_t weight) {
    if (at >= first + block.step_runs.free) {
      weights_.add(block.inputs[at - first], weight);
    } else if (at >= first) {
      SIRENA_ASSERT(bases_.empty());
      row.add(offset + at - first, weight);
    } else if (block.imports[at].block != SolvedBlock::kNotImported) {
      add(block.imports[at], weight);
    } else {
      weights_.add(point_.definition(block.equations[at], entries_), weight);
    }
  });
}

// Moves the sum's part on the cut to the row, as multiples of the basis. What stays in the weights
// lies in the subsectors.
void Expansion::take_off_basis(size_t position, WorkRow& row, uint32_t offset) {
  const SolvedBlock& block = blocks_.all()[position];
  const CutBasis& basis = bases_[position];
  const uint32_t first = block.runs.first_column, size = block.step_runs.free;
  entries_.clear();
  weights_.drain([&](uint32_t at, uint64_t weight) {
    if (at >= first + size) return weights_.add(block.inputs[at - first], weight);
    entries_.push_back({weight, at});
    if (at >= first) on_cut_.add(size + at - first, weight);
  });
  weights_.add(entries_);
  on_cut_.reduce(basis.triangle);
  for (const Entry& slot : on_cut_.remainder) {
    row.add(offset + slot.index, slot.value);
    weights_.add(block.position(basis.nodes[slot.index]), point_.field.negate(slot.value));
  }
}

}  // namespace sirena
