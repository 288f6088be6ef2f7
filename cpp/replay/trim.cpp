#include "replay/trim.hpp"

namespace sirena {
namespace {

class Trimmer {
 public:
  Trimmer(const SolvedBlocks& blocks, const Selection& selection, Progress& progress)
      : blocks_(blocks), selection_(selection), progress_(progress) {
    for (const SolvedBlock& block : blocks.all()) {
      marks_.emplace_back(block.runs.end, kUnused);
      numbers_.emplace_back();
    }
  }

  TrimOutput run() {
    for (const Exchange& exchange : selection_.exchanges) mark(exchange.place) = kNeeded;
    for (const Place& place : selection_.imports) {
      if (place.block != SolvedBlock::kNotImported) mark(place) = kNeeded;
    }
    const size_t count = blocks_.all().size();
    for (size_t position = count; position--;) {
      progress_.part(0.5 * (count - 1 - position) / count, 0.5 * (count - position) / count);
      mark_block(position);
    }
    for (size_t position = 0; position < count; ++position) {
      progress_.part(0.5 + 0.5 * position / count, 0.5 + 0.5 * (position + 1) / count);
      write_block(position);
    }
    return finish();
  }

 private:
  // A column that only stands in a needed row is eliminated there, and its value is never asked.
  enum Mark : uint8_t { kUnused, kMentioned, kNeeded };

  Mark& mark(Place place) { return marks_[blocks_.position(place.block)][place.node]; }
  uint32_t number(Place place) const { return numbers_[blocks_.position(place.block)][place.node]; }

  // Every node depends on lower ones of its run, and on the runs that come later here.
  void mark_block(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    const NodeRuns& runs = block.runs;
    std::vector<Mark>& marks = marks_[position];
    size_t done = 0;
    for (const auto& [first, end] : {std::pair(runs.first_column, runs.first_row),
                                     {runs.first_row, runs.end},
                                     {0, runs.first_column}}) {
      for (uint32_t node = end; node-- > first; ++done) {
        if (marks[node] != kNeeded) continue;
        progress_.step(done, runs.end);
        for (uint32_t input : block.inputs[node]) marks[input] = kNeeded;
        for (const Term& term : block.equations[node]) {
          marks[term.node] =
              std::max(marks[term.node], term.node < runs.first_column ? kNeeded : kMentioned);
        }
        if (node < runs.first_column && block.imports[node].block != SolvedBlock::kNotImported) {
          mark(block.imports[node]) = kNeeded;
        }
      }
    }
  }

  void write_equation(std::span<const Term> terms, const std::vector<uint32_t>& numbers) {
    for (const Term& term : terms)
      equations_.items.push_back({term.coefficient, numbers[term.node], term.slope});
    equations_.close_row();
  }

  // An import takes the number of the column that it stands for.
  void write_spelling(uint32_t node, Place import, std::span<const Term> terms,
                      std::vector<uint32_t>& numbers) {
    const bool imported = import.block != SolvedBlock::kNotImported;
    numbers[node] = imported ? number(import) : next_++;
    if (!imported) write_equation(terms, numbers);
  }

  void write_block(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    const NodeRuns& runs = block.runs;
    const std::vector<Mark>& marks = marks_[position];
    std::vector<uint32_t>& numbers = numbers_[position];
    numbers.resize(runs.end);
    Section section{next_, 0, 0, 0, uint32_t(equations_.size()), 0};
    for (uint32_t node = 0; node < runs.first_column; ++node) {
      if (marks[node]) write_spelling(node, block.imports[node], block.equations[node], numbers);
    }
    section.first_column = next_;
    for (uint32_t node = runs.first_column; node < runs.first_row; ++node) {
      if (marks[node] == kNeeded && block.inputs[node].empty()) free_nodes_.push_back(next_);
      if (marks[node]) numbers[node] = next_++;
    }
    section.first_relation = next_;
    for (uint32_t node = runs.first_row; node < runs.end; ++node) {
      if (!marks[node]) continue;
      progress_.step(node, runs.end);
      write_equation(block.equations[node], numbers);
      if (node < runs.first_relation) {
        ++section.rows;
      } else {
        numbers[node] = next_++;
      }
    }
    section.end = next_;
    rows_ += section.rows + section.end - section.first_relation;
    if (section.end > section.first_node) sections_.push_back(section);
  }

  TrimOutput finish() {
    std::vector<uint32_t> numbers(selection_.imports.size());
    const uint32_t first_node = next_, first_equation = equations_.size();
    for (uint32_t node = 0; node < numbers.size(); ++node) {
      write_spelling(node, selection_.imports[node], selection_.equations[node], numbers);
    }
    sections_.push_back({first_node, next_, next_, next_, first_equation, 0});
    std::vector<TraceExchange> exchanges;
    for (const Exchange& exchange : selection_.exchanges)
      exchanges.push_back({number(exchange.place), exchange.master});
    std::vector<uint32_t> targets;
    for (uint32_t node : selection_.nodes) targets.push_back(numbers[node]);

    PayloadWriter writer;
    writer.array(sections_);
    writer.rows(std::move(equations_));
    writer.array(free_nodes_);
    writer.array(exchanges);
    writer.array(targets);
    return {writer.finish(), rows_, next_, free_nodes_.size()};
  }

  const SolvedBlocks& blocks_;
  const Selection& selection_;
  Progress& progress_;
  std::vector<std::vector<Mark>> marks_;
  std::vector<std::vector<uint32_t>> numbers_;
  std::vector<Section> sections_;
  Rows<Term> equations_;
  std::vector<uint32_t> free_nodes_;
  uint32_t next_ = 0;
  size_t rows_ = 0;
};

}  // namespace

TrimOutput trim(const SolvedBlocks& blocks, const Selection& selection, Progress& progress) {
  return Trimmer(blocks, selection, progress).run();
}

}  // namespace sirena
