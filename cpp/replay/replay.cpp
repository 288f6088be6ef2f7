#include "replay/replay.hpp"

#include "eliminate/masters.hpp"
#include "replay/lane_rows.hpp"

namespace sirena {
namespace {

// Each node becomes a vector over the free columns, block after block.
class Replay {
 public:
  Replay(const Trace& trace, const LaneField& field, Progress& progress)
      : trace_(trace),
        field_(field),
        progress_(progress),
        sum_(field, trace.free_nodes.size() + 1),
        vectors_(trace.sections.back().end),
        outlives_section_(vectors_.size()) {
    SIRENA_REQUIRE(std::ranges::is_sorted(trace.free_nodes));
    for (const TraceExchange& exchange : trace.exchanges) outlives_section_[exchange.node] = true;
    for (uint32_t node : trace.targets) outlives_section_[node] = true;
    for (const Section& section : trace.sections) {
      for (uint32_t equation = 0; equation < section.equations(); ++equation) {
        for (const Term& term : trace.equations[section.first_equation + equation])
          if (term.node < section.first_node) outlives_section_[term.node] = true;
      }
    }
  }

  void solve(const Section& section) {
    LaneArena scratch;
    const auto take = [&](uint32_t node) {
      vectors_[node] = (outlives_section_[node] ? kept_ : scratch).store(sum_.take());
    };
    uint32_t equation = section.first_equation;
    for (uint32_t node = section.first_node; node < section.first_column; ++node) {
      const std::span<const Term> terms = next(equation);
      if (terms.empty()) {
        add_unsolved(node);
      } else {
        add_subsector_terms(terms.subspan(1), node,
                            field_.solving_factor(field_.evaluate(terms[0])));
      }
      take(node);
    }

    LaneEchelon echelon(field_, section.first_relation - section.first_column);
    std::vector<LaneSpan> row_vectors;
    for (uint32_t row = 0; row < section.rows + section.end - section.first_relation; ++row) {
      const std::span<const Term> terms = next(equation);
      for (const Term& term : terms) {
        if (term.node >= section.first_column) {
          echelon.add(term.node - section.first_column, field_.evaluate(term));
        } else {
          vectors_[term.node].prefetch();
        }
      }
      const bool is_row = row < section.rows;
      if (!echelon.reduce() && is_row) throw UnluckyPoint();
      for (uint32_t earlier : echelon.used.indices) row_vectors[earlier].prefetch();
      const Lanes factor = is_row ? echelon.keep() : Lanes::uniform(1);
      add_subsector_terms(terms, section.first_column, factor);
      for (size_t at = 0; at < echelon.used.indices.size(); ++at) {
        const LaneSpan& vector = row_vectors[echelon.used.indices[at]];
        if (vector.size) sum_.add(field_.multiply(echelon.used.values[at], factor), vector);
      }
      if (is_row) {
        row_vectors.push_back(scratch.store(sum_.take()));
      } else {
        for (size_t at = 0; at < echelon.remainder.indices.size(); ++at)
          add_unsolved(section.first_column + echelon.remainder.indices[at],
                       echelon.remainder.values[at]);
        take(section.first_relation + row - section.rows);
      }
    }

    for (uint32_t column : needed_columns(section, echelon)) {
      progress_.step(equation, trace_.equations.size());
      if (const uint32_t row = echelon.row_of_column[column]; row == kNoRow) {
        add_unsolved(section.first_column + column);
      } else {
        const LaneSpan& upper = echelon.upper[row];
        sum_.add(Lanes::uniform(1), row_vectors[row]);
        for (size_t at = 0; at < upper.size; ++at)
          sum_.add(upper.values[at], vectors_[section.first_column + upper.indices[at]]);
      }
      take(section.first_column + column);
    }
  }

  ReplayOutput write_targets(const Residues& points) {
    uint32_t slots = 0;
    for (const TraceExchange& exchange : trace_.exchanges) {
      if (exchange.master != Exchange::kRelation) slots = std::max(slots, exchange.master + 1);
    }
    MasterExchange exchange(field_, slots, trace_.free_nodes.size(), progress_);
    for (const auto& [node, master] : trace_.exchanges) exchange.add(vectors_[node], master);
    std::vector<LaneSpan> rules;
    for (uint32_t node : trace_.targets) rules.push_back(exchange.express(vectors_[node]));
    return write_sample(field_, points, rules);
  }

 private:
  std::span<const Term> next(uint32_t& equation) {
    progress_.step(equation, trace_.equations.size());
    return trace_.equations[equation++];
  }

  void add_subsector_terms(std::span<const Term> terms, uint32_t end, const Lanes& factor) {
    for (const Term& term : terms) {
      if (term.node < end && vectors_[term.node].size)
        sum_.add(field_.multiply(field_.evaluate(term), factor), vectors_[term.node]);
    }
  }

  void add_unsolved(uint32_t node, const Lanes& weight = Lanes::uniform(1)) {
    const uint32_t index = trace_.free_column(node);
    const bool is_free = index < trace_.free_nodes.size();
    const Lanes value = is_free ? Lanes::uniform(1) : field_.generic(node);
    sum_.add(weight, {&index, &value, 1});
  }

  std::vector<uint32_t> needed_columns(const Section& section, const LaneEchelon& echelon) const {
    std::vector<char> needed(outlives_section_.begin() + section.first_column,
                             outlives_section_.begin() + section.first_relation);
    std::vector<uint32_t> columns;
    for (uint32_t column = needed.size(); column--;) {
      if (!needed[column]) continue;
      columns.push_back(column);
      if (const uint32_t row = echelon.row_of_column[column]; row != kNoRow) {
        for (size_t at = 0; at < echelon.upper[row].size; ++at)
          needed[echelon.upper[row].indices[at]] = true;
      }
    }
    std::ranges::reverse(columns);
    return columns;
  }

  const Trace& trace_;
  const LaneField& field_;
  Progress& progress_;
  LaneSum sum_;
  std::vector<LaneSpan> vectors_;
  std::vector<char> outlives_section_;
  LaneArena kept_;
};

}  // namespace

void MasterExchange::add(const LaneSpan& vector, uint32_t master) {
  progress_.step(1, 1);
  echelon_.add(Lanes::uniform(1), vector, slots_);
  if (master != Exchange::kRelation) echelon_.add(master, Lanes::uniform(-1));
  if (!echelon_.reduce() || echelon_.remainder.indices[0] - slots_ >= columns_)
    throw UnluckyPoint();
  echelon_.keep();
}

LaneSpan MasterExchange::express(const LaneSpan& vector) {
  progress_.step(1, 1);
  echelon_.add(Lanes::uniform(1), vector, slots_);
  if (echelon_.reduce() && echelon_.remainder.indices[0] >= slots_) throw UnluckyPoint();
  std::ranges::reverse(echelon_.remainder.indices);
  std::ranges::reverse(echelon_.remainder.values);
  return arena_.store(echelon_.remainder.span());
}

ReplayOutput write_sample(const LaneField& field, const Residues& points,
                          std::span<const LaneSpan> rules) {
  Rows<uint32_t> masters;
  Array<Residues> values;
  for (const LaneSpan& rule : rules) {
    masters.add_row({rule.indices, rule.size});
    for (size_t at = 0; at < rule.size; ++at) {
      Residues& residues = *values.extend(1);
      for (int k = 0; k < kLanes; ++k) residues[k] = field.residue(rule.values[at].lane[k]);
    }
  }
  PayloadWriter writer;
  writer.value(field.prime());
  writer.value(points);
  writer.rows(std::move(masters));
  writer.array(values.span());
  return {writer.finish(), values.size()};
}

ReplayOutput replay(const Trace& trace, uint64_t prime, const Residues& points,
                    Progress& progress) {
  const LaneField field(prime, points);
  Replay state(trace, field, progress);
  for (const Section& section : trace.sections) state.solve(section);
  return state.write_targets(points);
}

}  // namespace sirena
