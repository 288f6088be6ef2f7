#include "eliminate/selector.hpp"

#include "eliminate/solution.hpp"

namespace sirena {

Selector::Selector(const Point& point, const SolvedBlocks& blocks, std::span<const CutBasis> bases,
                   Targets targets, Progress& progress)
    : point_(point),
      blocks_(blocks),
      bases_(bases),
      targets_(std::move(targets)),
      progress_(progress),
      slots_(blocks.free_columns().size()),
      echelon_(point, 2 * slots_),
      expansion_(blocks, bases, point),
      weights_(point.field, targets_.imports.size()) {
  for (const SolvedBlock& block : blocks.all()) {
    for (uint32_t node = block.runs.first_relation; node < block.runs.end; ++node) {
      progress.stay(double(blocks.position(block.index)) / blocks.all().size());
      const Place place{uint32_t(block.index), node};
      expansion_.add(place, 1);
      expansion_.move_to(echelon_.row, slots_);
      if (echelon_.reduce()) keep({place, Exchange::kRelation}, echelon_.keep());
    }
  }
  load_generic(targets_.integrals);
  echelon_.reduce();
  combination_ = echelon_.row.remainder;
}

bool Selector::offer(const Candidate& candidate) {
  progress_.stay();
  if (candidate.column) {
    echelon_.row.add(slots_ + *candidate.column, 1);
  } else {
    expansion_.add(candidate.place, 1);
    expansion_.move_to(echelon_.row, slots_);
  }
  const uint64_t factor = echelon_.reduce() ? echelon_.keep_as(masters_.size(), slots_) : 0;
  if (!factor) return false;
  keep({candidate.place, uint32_t(masters_.size())}, factor);
  masters_.push_back(candidate);
  const Place pivot = blocks_.free_columns()[echelon_.row.remainder[0].index - slots_];
  new_on_cut_.push_back(pivot.block == candidate.place.block);
  return true;
}

bool Selector::spans_integrals() {
  echelon_.row.add(combination_);
  echelon_.reduce();
  combination_ = echelon_.row.remainder;
  return combination_.empty() || combination_[0].index < slots_;
}

void Selector::keep(const Exchange& exchange, uint64_t factor) {
  factors_.push_back(factor);
  exchanges_.push_back(exchange);
  used_.add_row(echelon_.row.used);
}

void Selector::load_generic(std::span<const uint32_t> nodes) {
  // The weights must be independent of the generic solutions, so they take other random seeds.
  for (uint32_t node : nodes) weights_.add(node, point_.field.generic(~uint64_t(node)));
  std::vector<Entry> entries;
  weights_.drain([&](uint32_t node, uint64_t weight) {
    const std::span<const Term> terms = targets_.equations[node];
    terms.empty() ? expansion_.add(targets_.imports[node], weight)
                  : weights_.add(point_.definition(terms, entries), weight);
  });
  expansion_.move_to(echelon_.row, slots_);
}

std::vector<uint32_t> Selector::reduce_to_masters() {
  const bool masters_span_it = !echelon_.reduce() || echelon_.row.remainder[0].index < slots_;
  SIRENA_REQUIRE(masters_span_it);
  std::vector<uint32_t> numbers;
  for (const Entry& entry : echelon_.row.remainder | std::views::reverse)
    numbers.push_back(entry.index);
  return numbers;
}

// As in trimming, a row is needed only if its weight in the last reduction is not zero.
std::vector<Exchange> Selector::exchanges_used() const {
  std::vector<Wide> weights(exchanges_.size());
  for (const Entry& entry : echelon_.row.used) weights[entry.index] = entry.value;
  std::vector<Exchange> exchanges;
  for (size_t row = weights.size(); row--;) {
    const uint64_t weight = point_.field.multiply(point_.field.reduce(weights[row]), factors_[row]);
    if (!weight) continue;
    exchanges.push_back(exchanges_[row]);
    for (const Entry& entry : used_[row]) weights[entry.index] += Wide(weight) * entry.value;
  }
  std::ranges::reverse(exchanges);
  return exchanges;
}

std::vector<uint64_t> Selector::target_values() const {
  const Field& field = point_.field;
  const std::vector<uint64_t> columns = echelon_.triangle().generic_solution(field);
  Solution solution(blocks_, bases_, point_, field, progress_);
  solution.reset(std::span(columns).subspan(slots_));
  std::vector<uint64_t> of_nodes, values;
  std::vector<Entry> entries;
  for (uint32_t node = 0; node < targets_.imports.size(); ++node) {
    const std::span<const Term> terms = targets_.equations[node];
    of_nodes.push_back(terms.empty()
                           ? solution(targets_.imports[node])
                           : field.dot(point_.definition(terms, entries), of_nodes.data()));
  }
  for (uint32_t node : targets_.nodes) values.push_back(of_nodes[node]);
  return values;
}

SelectionOutput Selector::finish(const Family& family, bool by_target) && {
  SelectionOutput output;
  echelon_.row.add(combination_);
  output.numbers = reduce_to_masters();
  for (uint32_t number : output.numbers) {
    output.masters.push_back(to_integral(family, masters_.at(number).stem, masters_[number].beta));
    output.new_on_cut.push_back(new_on_cut_[number]);
  }
  for (size_t at = 0; by_target && at < targets_.nodes.size(); ++at) {
    progress_.stay();
    load_generic(std::span(targets_.nodes).subspan(at, 1));
    output.by_target.push_back(reduce_to_masters());
  }
  load_generic(targets_.nodes);
  output.in_targets = reduce_to_masters();
  const std::vector<uint64_t> values = target_values();

  PayloadWriter writer;
  writer.array(exchanges_used());
  writer.array(targets_.imports);
  writer.rows(std::move(targets_.equations));
  writer.array(targets_.nodes);
  writer.array(values);
  writer.value(point_.field.prime());
  writer.value(point_.d);
  output.payload = writer.finish();
  return output;
}

}  // namespace sirena
