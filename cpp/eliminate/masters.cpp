#include "eliminate/masters.hpp"

#include "eliminate/echelon.hpp"

namespace sirena {
namespace {

struct Candidate {
  Ordering::TieKey key;
  Place place;
  Stem stem;
  Beta beta;
};

// Its columns are one slot for each possible master, then the free columns. The slots come first so
// that they are never solved for.
class Selector {
 public:
  Selector(const Point& point, const SolvedBlocks& blocks, const Targets& targets)
      : point_(point),
        blocks_(blocks),
        slots_(blocks.free_columns().size()),
        echelon_(point, 2 * slots_) {
    for (const Entry& entry : targets.generic_combination(point)) {
      const Place place = targets.imports[entry.index];
      load(place.block, blocks.vector(place), entry.value);
    }
    echelon_.reduce();
    combination_ = echelon_.row.remainder;
    for (const SolvedBlock& block : blocks.all()) {
      for (uint32_t index = 0; index < block.relations.size(); ++index) {
        load(block.index, block.relations[index], 1);
        if (echelon_.reduce())
          keep({{uint32_t(block.index), block.runs.first_relation + index}, Exchange::kRelation});
      }
    }
    refresh();
  }

  bool spans_targets() const { return spans_targets_; }
  bool may_be_new(Place place) const {
    return point_.field.dot(blocks_.vector(place), local_[blocks_.position(place.block)].data());
  }

  void offer(std::vector<Candidate>& candidates) {
    std::ranges::sort(candidates, {}, &Candidate::key);
    for (const Candidate& candidate : candidates) {
      if (!may_be_new(candidate.place)) continue;
      const size_t work = echelon_.row.work;
      load(candidate.place.block, blocks_.vector(candidate.place), 1);
      if (echelon_.reduce() && echelon_.row.remainder[0].index >= slots_) {
        SIRENA_ASSERT(masters_.size() < slots_);
        // No row holds the new slot yet, so it needs no reduction. A row needs no order
        // after its pivot.
        echelon_.row.remainder.push_back({point_.field.negate(1), uint32_t(masters_.size())});
        keep({candidate.place, uint32_t(masters_.size())});
        masters_.push_back(candidate);
        const Place pivot = blocks_.free_columns()[echelon_.row.remainder[0].index - slots_];
        new_on_cut_.push_back(pivot.block == candidate.place.block);
      } else if ((wasted_ += echelon_.row.work - work) > echelon_.solving_cost() + copy_cost_) {
        refresh();
        if (spans_targets_) return;
      }
    }
  }

  // Drops the exchanges and masters that no target needs.
  SelectionOutput finish(const Family& family, Targets targets) {
    SelectionOutput output;
    echelon_.row.add(combination_);
    echelon_.reduce();
    for (const Entry& entry : echelon_.row.remainder) output.numbers.push_back(entry.index);
    std::ranges::sort(output.numbers);
    for (uint32_t number : output.numbers) {
      output.masters.push_back(
          to_integral(family, masters_.at(number).stem, masters_[number].beta));
      output.new_on_cut.push_back(new_on_cut_[number]);
    }
    // As in trimming, a row is needed only if its weight in the combination is not zero.
    std::vector<Wide> weights(exchanges_.size());
    for (const Entry& entry : echelon_.row.used) weights[entry.index] = entry.value;
    std::vector<Exchange> exchanges;
    for (size_t row = weights.size(); row--;) {
      const uint64_t weight =
          point_.field.multiply(point_.field.reduce(weights[row]), factors_[row]);
      if (!weight) continue;
      exchanges.push_back(exchanges_[row]);
      for (const Entry& entry : used_[row]) weights[entry.index] += Wide(weight) * entry.value;
    }
    std::ranges::reverse(exchanges);
    Rows<Entry> rules = rules_at_point(targets);
    PayloadWriter writer;
    writer.array(exchanges);
    writer.array(targets.imports);
    writer.rows(std::move(targets.equations));
    writer.array(targets.nodes);
    writer.rows(std::move(rules));
    writer.value(point_.field.prime());
    writer.value(point_.d);
    output.payload = writer.finish();
    return output;
  }

 private:
  void load(int block, std::span<const Entry> vector, uint64_t factor) {
    const uint32_t* renumbering = blocks_.renumbering(block);
    for (const Entry& entry : vector)
      echelon_.row.add(slots_ + renumbering[entry.index], Wide(entry.value) * factor);
  }

  Rows<Entry> rules_at_point(const Targets& targets) {
    const Field& field = point_.field;
    Rows<Entry> vectors, rules;
    for (uint32_t node = 0; node < targets.imports.size(); ++node) {
      if (const std::span<const Term> terms = targets.equations[node]; terms.empty()) {
        load(targets.imports[node].block, blocks_.vector(targets.imports[node]), 1);
      } else {
        const uint64_t factor = point_.solving_factor(point_.evaluate(terms[0]));
        for (const Term& term : terms.subspan(1))
          echelon_.row.add(vectors[term.node], field.multiply(point_.evaluate(term), factor));
      }
      echelon_.row.drain([&](uint32_t column, uint64_t value) {
        vectors.items.push_back({value, column});
      });
      vectors.close_row();
    }
    for (uint32_t node : targets.nodes) {
      echelon_.row.add(vectors[node]);
      const bool masters_span_it = !echelon_.reduce() || echelon_.row.remainder[0].index < slots_;
      SIRENA_REQUIRE(masters_span_it);
      rules.add_row(echelon_.row.remainder);
    }
    return rules;
  }

  void keep(const Exchange& exchange) {
    factors_.push_back(echelon_.keep());
    exchanges_.push_back(exchange);
    used_.add_row(echelon_.row.used);
  }

  // Sets the masters to zero and the other free columns to random values. An integral is then zero
  // exactly when the masters span it.
  void refresh() {
    std::vector<uint64_t> solution;
    echelon_.solve_generic(solution, slots_);
    local_ = blocks_.localise(solution.data() + slots_);
    spans_targets_ = !point_.field.dot(combination_, solution.data());
    wasted_ = copy_cost_ = 0;
    for (const auto& values : local_) copy_cost_ += values.size();
  }

  const Point& point_;
  const SolvedBlocks& blocks_;
  uint32_t slots_;
  Echelon echelon_;
  std::vector<Entry> combination_;
  std::vector<Exchange> exchanges_;
  Rows<Entry> used_;
  std::vector<uint64_t> factors_;
  std::vector<Candidate> masters_;
  std::vector<bool> new_on_cut_;
  std::vector<std::vector<uint64_t>> local_;
  size_t wasted_ = 0, copy_cost_ = 0;
  bool spans_targets_ = false;
};

}  // namespace

Selection::Selection(Bytes payload) {
  PayloadReader reader(payload);
  exchanges = reader.array<Exchange>();
  imports = reader.array<Place>();
  equations = reader.rows<Term>();
  nodes = reader.array<uint32_t>();
  rules = reader.rows<Entry>();
  prime = reader.value<uint64_t>();
  d = reader.value<uint64_t>();
}

SelectionOutput select_masters(const Seeding& seeding, const Ordering& ordering, const Point& point,
                               const SolvedBlocks& blocks, const std::vector<Integral>& integrals,
                               Progress& progress) {
  progress.part(0, 0.3);
  Targets targets(seeding, blocks, integrals, progress);
  Selector selector(point, blocks, targets);

  struct RankedStem {
    Ordering::StemKey key;
    uint32_t block;
    const StemColumns* columns;
  };
  std::vector<RankedStem> stems;
  for (const SolvedBlock& block : blocks.all()) {
    for (const StemColumns& columns : block.stems) {
      stems.push_back({ordering.stem_key(seeding, columns.stem), uint32_t(block.index), &columns});
    }
  }
  std::ranges::sort(stems, {}, &RankedStem::key);

  progress.part(0.3, 1);
  Monomials monomials(seeding.family().loops);
  std::vector<Candidate> tied;
  for (size_t index = 0; index < stems.size() && !selector.spans_targets(); ++index) {
    progress.step(index, stems.size());
    const Stem& stem = stems[index].columns->stem;
    Place place{stems[index].block, stems[index].columns->first};
    for (const Beta& beta : monomials.of_degree(seeding.s(stem.r()))) {
      if (selector.may_be_new(place))
        tied.push_back({Ordering::tie_key(seeding, stem, beta), place, stem, beta});
      ++place.node;
    }
    if (index + 1 < stems.size() && stems[index + 1].key == stems[index].key) continue;
    selector.offer(tied);
    tied.clear();
  }
  return selector.finish(seeding.family(), std::move(targets));
}

}  // namespace sirena
