#include "eliminate/solved_block.hpp"

namespace sirena {

SolvedBlock::SolvedBlock(Bytes payload) {
  PayloadReader reader(payload);
  index = reader.value<int>();
  runs = reader.value<NodeRuns>();
  free_columns = reader.array<Place>();
  stems = reader.array<StemColumns>();
  imports = reader.array<Place>();
  step_runs = reader.value<StepRuns>();
  steps = reader.array<uint32_t>();
  positions = reader.array<uint32_t>();
  inputs = reader.rows<Entry>();
  combined = reader.rows<uint32_t>();
  equations = PackedEquations(reader);
  relations = reader.rows<Entry>();
  vectors = reader.rows<Entry>();
  SIRENA_ASSERT(std::ranges::is_sorted(free_columns));
  SIRENA_ASSERT(std::ranges::is_sorted(stems, bytes_before, &StemColumns::stem));
  SIRENA_ASSERT(inputs.size() == steps.size() && equations.size() == runs.end);
}

uint32_t SolvedBlock::first_node(const Stem& stem) const {
  const auto found = std::ranges::lower_bound(stems, stem, bytes_before, &StemColumns::stem);
  if (found == stems.end() || found->stem != stem) {
    throw std::invalid_argument("an integral lies above the level that was solved");
  }
  return found->first;
}

SolvedBlocks::SolvedBlocks(std::span<const Bytes> payloads) {
  for (Bytes payload : payloads) blocks_.emplace_back(payload);
  std::ranges::sort(blocks_, {}, &SolvedBlock::index);
  for (const SolvedBlock& block : blocks_) {
    positions_.resize(block.index + 1, SIZE_MAX);
    positions_[block.index] = renumberings_.size();
    first_free_.push_back(free_columns_.size());
    std::vector<uint32_t>& renumbering = renumberings_.emplace_back();
    for (const Place& place : block.free_columns) {
      if (int(place.block) == block.index) free_columns_.push_back(place);
      renumbering.push_back(std::ranges::lower_bound(free_columns_, place) - free_columns_.begin());
      // All blocks below this one must be among the payloads.
      SIRENA_REQUIRE(free_columns_.size() > renumbering.back() &&
                     free_columns_[renumbering.back()] == place);
    }
  }
}

}  // namespace sirena
