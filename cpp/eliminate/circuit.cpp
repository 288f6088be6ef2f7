#include "eliminate/circuit.hpp"

namespace sirena {

Circuit::Circuit(const BlockSystem& system, const Cut& cut, const SolvedBlocks& below,
                 const Point& point, int block, bool with_vectors, Progress& progress)
    : system_(system),
      cut_(cut),
      below_(below),
      point_(point),
      with_vectors_(with_vectors),
      free_columns_(below.free_columns()),
      row_(point.field, system.columns()),
      tail_(point.field, system.first_column() + system.kept_columns()),
      weights_(point.field, 0),
      solution_(below, {}, point_, point_.field, progress),
      expansion_(below, {}, point_),
      expander_(point.field, cut.equations.size()),
      sum_(point.field, 0) {
  SIRENA_REQUIRE(cut.triangle.row_of_column.size() == system.columns());
  runs_.first_column = system.first_column();
  runs_.first_row = runs_.first_column + system.columns();
  runs_.end = runs_.first_relation = runs_.first_row + cut.equations.size();
  extents_.resize(runs_.end);
  positions_.assign(runs_.end - runs_.first_column, SolvedBlock::kNoStep);

  for (const Spellings::Spelling& spelling : system.subsectors().all()) {
    const bool imported = spelling.block != Spellings::kShifted;
    const uint32_t first = imported ? below[spelling.block].first_node(spelling.stem) : 0;
    for (uint32_t rank = 0; rank < spelling.count; ++rank) {
      imports_.push_back(
          {imported ? uint32_t(spelling.block) : SolvedBlock::kNotImported, first + rank});
    }
  }
  for (uint32_t column = 0, end = system.kept_columns(); column < end; ++column) {
    if (cut.triangle.row_of_column[column] != kNoRow) continue;
    extents_[runs_.first_column + column] = {entries_.size(), 1};
    entries_.push_back({1, uint32_t(free_columns_.size())});
    free_columns_.push_back({uint32_t(block), runs_.first_column + column});
    add_step(runs_.first_column + column);
  }
  step_runs_ = {uint32_t(steps_.size()), 0, system.kept_columns()};
  std::vector<uint8_t> levels(cut.equations.size());
  for (size_t level = 0; level < cut.rows_of_level.size(); ++level) {
    for (uint32_t row : cut.rows_of_level[level]) levels[row] = level;
  }
  for (uint32_t row = 0; row < levels.size(); ++row)
    add_tail(cut.equations[row], cut.combined[row], levels[row], cut.factors[row]);
  sum_ = VectorSum(point.field, free_columns_.size());
}

void Circuit::add_tail(EquationId equation, std::span<const Entry> combined, int level,
                       uint64_t factor) {
  const Field& field = point_.field;
  const uint32_t end = runs_.first_column + system_.columns_below(level);
  const auto for_each_term = [&](EquationId source, auto visit) {
    system_.generate(source, terms_);
    work_ += terms_.size();
    for (const Term& term : terms_) {
      if (term.node < end) visit(term.node, point_.evaluate(term));
    }
  };
  const auto push = [&](uint32_t node, uint64_t value) {
    tails_.items.push_back({factor == 1 ? value : field.multiply(value, factor), node});
  };
  if (combined.empty()) {
    for_each_term(equation, push);
  } else {
    for_each_term(equation, [&](uint32_t node, uint64_t value) { tail_.add(node, value); });
    for (const Entry& row : combined) {
      for_each_term(cut_.equations[row.index], [&](uint32_t node, uint64_t value) {
        tail_.add(node, Wide(value) * row.value);
      });
    }
    tail_.drain(push);
  }
  tails_.close_row();
}

std::span<const Entry> Circuit::combined(uint32_t node) const {
  if (node < runs_.first_row) return {};
  return node < runs_.first_relation ? cut_.combined[node - runs_.first_row]
                                     : relation_combined_[node - runs_.first_relation];
}

// Calls `visit(input, weight)` for each term of a node's sum.
template <class Visit>
void Circuit::for_each_input(uint32_t node, Visit visit) const {
  const auto visit_all = [&](std::span<const Entry> entries, uint32_t offset) {
    for (const Entry& entry : entries) visit(offset + entry.index, entry.value);
  };
  if (node >= runs_.first_row) {
    visit_all(tails_[node - runs_.first_row], 0);
    if (node < runs_.first_relation) visit_all(cut_.lower[node - runs_.first_row], runs_.first_row);
  } else if (node >= runs_.first_column) {
    const uint32_t row = cut_.triangle.row_of_column[node - runs_.first_column];
    if (row == kNoRow) return;
    visit(runs_.first_row + row, uint64_t(1));
    visit_all(cut_.triangle.upper[row], runs_.first_column);
  } else if (!is_import(node)) {
    system_.subsectors().define(node, terms_);
    visit_all(point_.definition(terms_, definition_), 0);
  }
}

void Circuit::evaluate(std::span<const uint64_t> free_values, int level,
                       std::vector<uint64_t>& values) {
  solution_.reset(free_values.first(below_.free_columns().size()));
  values.resize(runs_.first_relation);
  for (uint32_t node = 0; node < runs_.first_column; ++node) {
    if (is_import(node)) values[node] = solution_(imports_[node]);
  }
  system_.subsectors().evaluate_shifted(point_, values.data());
  for (int next = system_.lowest_level(); next <= level; ++next)
    evaluate_level(free_values, next, values);
}

void Circuit::evaluate_level(std::span<const uint64_t> free_values, int level,
                             std::vector<uint64_t>& values) const {
  const auto sum = [&](uint32_t node) {
    Wide total = 0;
    for_each_input(node,
                   [&](uint32_t input, uint64_t weight) { total += Wide(weight) * values[input]; });
    values[node] = point_.field.reduce(total);
  };
  for (uint32_t row : cut_.rows_of_level[level]) sum(runs_.first_row + row);
  const uint32_t end = runs_.first_column + system_.columns_below(level + 1);
  for (uint32_t node = runs_.first_column + system_.columns_below(level); node < end; ++node) {
    if (const uint32_t step = position(node) - runs_.first_column; step < step_runs_.free) {
      values[node] = free_values[below_.free_columns().size() + step];
    } else {
      sum(node);
    }
  }
}

size_t Circuit::evaluation_cost(int level) const {
  constexpr size_t kTypicalVector = 24;
  const size_t own =
      tails_.items.size() + cut_.lower.items.size() + cut_.triangle.upper.items.size();
  const size_t cost = own * double(system_.columns_below(level + 1)) / (system_.columns() + 1);
  // A pass backwards jumps about, and so takes several times as long for each multiplication.
  return with_vectors_ ? cost + runs_.first_column * kTypicalVector : (cost + solution_.cost()) / 4;
}

// Depth first without recursion: chains of rows can be as long as the block.
std::span<const Entry> Circuit::need(uint32_t wanted) {
  pending_.assign(1, wanted);
  while (!pending_.empty()) {
    const uint32_t node = pending_.back();
    const size_t depth = pending_.size();
    if (!is_needed(node)) {
      for_each_input(node, [&](uint32_t input, uint64_t) {
        is_needed(input) ? prefetch(stored(input)) : pending_.push_back(input);
      });
      if (pending_.size() > depth) continue;
      extents_[node] = {0, 0};
      if (with_vectors_) compute_vector(node);
      if (node >= runs_.first_column) add_step(node);
    }
    pending_.pop_back();
  }
  return stored(wanted);
}

void Circuit::compute_vector(uint32_t node) {
  const uint64_t start = entries_.size();
  if (is_import(node)) {
    const uint32_t* renumbering = below_.renumbering(imports_[node].block);
    for (const Entry& entry : below_[imports_[node].block].vector(imports_[node].node))
      entries_.push_back({entry.value, renumbering[entry.index]});
  } else {
    for_each_input(node, [&](uint32_t input, uint64_t weight) {
      if (node >= runs_.first_relation) work_ += extents_[input].size;
      sum_.add(stored(input), weight);
    });
    sum_.move_to(entries_);
  }
  extents_[node] = {start, uint32_t(entries_.size() - start)};
}

void Circuit::add_step(uint32_t node) {
  positions_[node - runs_.first_column] = runs_.first_column + steps_.size();
  steps_.push_back(node);
}

void Circuit::add_vector(uint32_t node, WorkRow& row) {
  const std::span<const Entry> vector = need(node);
  if (with_vectors_) return row.add(vector);
  const uint32_t first = runs_.first_column;
  weights_.widen(first + steps_.size());
  weights_.add(position(node), 1);
  weights_.drain([&](uint32_t at, uint64_t weight) {
    if (is_import(at)) return expansion_.add(imports_[at], weight);
    if (at >= first && at - first < step_runs_.free)
      return row.add(below_.free_columns().size() + at - first, weight);
    for_each_input(at < first ? at : steps_[at - first], [&](uint32_t input, uint64_t value) {
      weights_.add(position(input), Wide(weight) * value);
      ++work_;
    });
  });
  expansion_.move_to(row, 0);
}

uint32_t Circuit::add_relation(EquationId equation, int level) {
  const uint32_t first = runs_.first_column + system_.columns_below(level);
  system_.generate(equation, terms_);
  for (const Term& term : terms_) {
    if (term.node >= first) row_.add(term.node - runs_.first_column, point_.evaluate(term));
  }
  const bool cancels_at_its_level = !row_.reduce(cut_.triangle);
  SIRENA_REQUIRE(cancels_at_its_level);
  relation_combined_.add_row(expander_.expand(row_.used, cut_.lower, cut_.factors));
  relation_equations_.push_back(equation);
  add_tail(equation, combined(runs_.end), level, 1);
  extents_.emplace_back();
  positions_.push_back(SolvedBlock::kNoStep);
  return runs_.end++;
}

void Circuit::drop_relation() {
  SIRENA_ASSERT(steps_.back() == runs_.end - 1);
  tails_.drop_row();
  relation_combined_.drop_row();
  relation_equations_.pop_back();
  if (with_vectors_) entries_.truncate(extents_.back().start);
  positions_.pop_back();
  extents_.pop_back();
  steps_.pop_back();
  --runs_.end;
}

void Circuit::write_steps(PayloadWriter& writer) && {
  entries_ = {};
  for (uint32_t node = 0; node < imports_.size(); ++node) {
    if (!is_needed(node)) imports_[node].block = SolvedBlock::kNotImported;
  }
  std::vector<char> is_combined(runs_.end);
  Rows<Entry> inputs;
  Rows<uint32_t> others;
  for (uint32_t node : steps_) {
    for_each_input(node, [&](uint32_t input, uint64_t weight) {
      inputs.items.push_back({weight, position(input)});
    });
    inputs.close_row();
    for (const Entry& row : combined(node)) {
      others.items.push_back(runs_.first_row + row.index);
      is_combined[runs_.first_row + row.index] = true;
    }
    others.close_row();
  }
  writer.array(imports_);
  writer.value(step_runs_);
  writer.array(steps_);
  writer.array(positions_);
  writer.rows(std::move(inputs));
  writer.rows(std::move(others));

  PackedEquations::Writer equations;
  for (uint32_t node = 0; node < runs_.end; ++node) {
    terms_.clear();
    if (node >= runs_.first_relation) {
      system_.generate(relation_equations_[node - runs_.first_relation], terms_);
    } else if (node >= runs_.first_row && (is_needed(node) || is_combined[node])) {
      system_.generate(cut_.equations[node - runs_.first_row], terms_);
    } else if (node < runs_.first_column && is_needed(node) && !is_import(node)) {
      system_.subsectors().define(node, terms_);
    }
    equations.add_row(terms_);
  }
  std::move(equations).finish(writer);
}

}  // namespace sirena
