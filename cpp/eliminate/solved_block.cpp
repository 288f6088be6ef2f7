#include "eliminate/solved_block.hpp"

namespace sirena {

SolvedBlock::SolvedBlock(Bytes payload) {
  PayloadReader reader(payload);
  index = reader.value<int>();
  runs = reader.value<NodeRuns>();
  free_columns = reader.array<Place>();
  stems = reader.array<StemColumns>();
  imports = reader.array<Place>();
  equations = reader.rows<Term>();
  inputs = reader.rows<Entry>();
  factors = reader.array<uint64_t>();
  relations = reader.rows<Entry>();
  vectors = reader.rows<Entry>();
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
    std::vector<uint32_t>& renumbering = renumberings_.emplace_back();
    for (const Place& place : block.free_columns) {
      if (int(place.block) == block.index) free_columns_.push_back(place);
      renumbering.push_back(std::ranges::lower_bound(free_columns_, place) - free_columns_.begin());
    }
  }
}

std::vector<std::vector<uint64_t>> SolvedBlocks::localise(const uint64_t* values) const {
  std::vector<std::vector<uint64_t>> local;
  for (const std::vector<uint32_t>& renumbering : renumberings_) {
    std::vector<uint64_t>& own = local.emplace_back();
    for (uint32_t index : renumbering) own.push_back(values[index]);
  }
  return local;
}

}  // namespace sirena
