#include "replay/trim.hpp"

namespace sirena {
namespace {

// One generic combination of everything that is asked for is passed backwards through the
// elimination. An equation is needed only if its weight is not zero in the end, which drops far
// more than following the rows' structure would: most of what enters a row cancels again.
class Trimmer {
 public:
  Trimmer(const SolvedBlocks& blocks, const Selection& selection, const Point& point,
          Progress& progress)
      : blocks_(blocks),
        selection_(selection),
        point_(point),
        progress_(progress),
        handed_down_(blocks.all().size()),
        marks_(blocks.all().size()),
        numbers_(blocks.all().size()) {}

  TrimOutput run() {
    mark_targets();
    const size_t count = blocks_.all().size();
    for (size_t position = count; position--;) {
      progress_.part(0.7 * (count - 1 - position) / count, 0.7 * (count - position) / count);
      mark_block(position);
    }
    for (size_t position = 0; position < count; ++position) {
      progress_.part(0.7 + 0.3 * position / count, 0.7 + 0.3 * (position + 1) / count);
      write_block(position);
    }
    return finish();
  }

 private:
  // A mentioned integral stands in a needed equation, and cancels from every result.
  enum Mark : uint8_t { kUnused, kMentioned, kNeeded };

  uint32_t number(Place place) const { return numbers_[blocks_.position(place.block)][place.node]; }
  void hand_down(Place place, uint64_t weight) {
    handed_down_[blocks_.position(place.block)].push_back({weight, place.node});
  }

  static void mention(std::span<const Term> terms, std::vector<Mark>& marks) {
    for (const Term& term : terms) marks[term.node] = std::max(marks[term.node], kMentioned);
  }

  void mark_spellings(std::span<const Place> imports, const auto& equations,
                      std::vector<Wide>& weights, std::vector<Mark>& marks) {
    for (uint32_t node = imports.size(); node--;) {
      const uint64_t weight = weights[node] ? point_.field.reduce(weights[node]) : 0;
      if (!weight) continue;
      marks[node] = kNeeded;
      if (imports[node].block != SolvedBlock::kNotImported) {
        hand_down(imports[node], weight);
      } else {
        mention(equations[node], marks);
        for (const Entry& input : point_.definition(equations[node], entries_))
          weights[input.index] += Wide(weight) * input.value;
      }
    }
  }

  void mark_targets() {
    uint64_t seed = 0;
    for (const Exchange& exchange : selection_.exchanges)
      hand_down(exchange.place, point_.field.generic(seed++));
    std::vector<Wide> weights(selection_.imports.size());
    for (uint32_t node : selection_.nodes) weights[node] += point_.field.generic(seed++);
    target_marks_.resize(weights.size());
    mark_spellings(selection_.imports, selection_.equations, weights, target_marks_);
  }

  void mark_block(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    const NodeRuns& runs = block.runs;
    std::vector<Mark>& marks = marks_[position];
    marks.resize(runs.end);
    std::vector<Wide> weights = zeroed<Wide>(block.end_position());
    for (const Entry& entry : std::exchange(handed_down_[position], {})) {
      weights[block.position(entry.index)] += entry.value;
      marks[entry.index] = kMentioned;
    }
    const auto need_equation = [&](uint32_t node) {
      if (std::exchange(marks[node], kNeeded) != kNeeded) mention(block.equations[node], marks);
    };
    for (size_t step = block.steps.size(); step--;) {
      const uint32_t node = block.steps[step];
      const Wide sum = weights[runs.first_column + step];
      const uint64_t weight = sum ? point_.field.reduce(sum) : 0;
      if (!weight) continue;
      progress_.step(block.steps.size() - step, block.steps.size());
      if (step < block.step_runs.free) marks[node] = kNeeded;
      if (node >= runs.first_row) need_equation(node);
      for (uint32_t row : block.combined[step]) need_equation(row);
      for (const Entry& input : block.inputs[step])
        weights[input.index] += Wide(weight) * input.value;
    }
    mark_spellings(block.imports, block.equations, weights, marks);
  }

  void write_equation(std::span<const Term> terms, const std::vector<uint32_t>& numbers) {
    for (const Term& term : terms)
      equations_.items.push_back({term.coefficient, numbers[term.node], term.slope});
    equations_.close_row();
  }

  // An import takes the number of the column that it stands for.
  void write_spellings(std::span<const Place> imports, const auto& equations,
                       const std::vector<Mark>& marks, std::vector<uint32_t>& numbers) {
    for (uint32_t node = 0; node < imports.size(); ++node) {
      if (marks[node] == kNeeded && imports[node].block != SolvedBlock::kNotImported) {
        numbers[node] = number(imports[node]);
      } else if (marks[node]) {
        numbers[node] = next_++;
        write_equation(marks[node] == kNeeded ? equations[node] : std::span<const Term>(), numbers);
      }
    }
  }

  void write_block(size_t position) {
    const SolvedBlock& block = blocks_.all()[position];
    const NodeRuns& runs = block.runs;
    const std::vector<Mark>& marks = marks_[position];
    std::vector<uint32_t>& numbers = numbers_[position];
    numbers.resize(runs.end);
    Section section{next_, 0, 0, 0, uint32_t(equations_.size()), 0};
    write_spellings(block.imports, block.equations, marks, numbers);
    section.first_column = next_;
    for (uint32_t node = runs.first_column; node < runs.first_row; ++node) {
      if (marks[node] == kNeeded) free_nodes_.push_back(next_);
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
    write_spellings(selection_.imports, selection_.equations, target_marks_, numbers);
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
    return {writer.finish(), rows_, next_};
  }

  const SolvedBlocks& blocks_;
  const Selection& selection_;
  const Point& point_;
  Progress& progress_;
  std::vector<std::vector<Entry>> handed_down_;
  std::vector<std::vector<Mark>> marks_;
  std::vector<Mark> target_marks_;
  std::vector<std::vector<uint32_t>> numbers_;
  std::vector<Section> sections_;
  Rows<Term> equations_;
  std::vector<uint32_t> free_nodes_;
  std::vector<Entry> entries_;
  uint32_t next_ = 0;
  size_t rows_ = 0;
};

}  // namespace

TrimOutput trim(const SolvedBlocks& blocks, const Selection& selection, const Point& point,
                Progress& progress) {
  return Trimmer(blocks, selection, point, progress).run();
}

}  // namespace sirena
