#include "eliminate/circuit.hpp"

namespace sirena {

Circuit::Circuit(const BlockSystem& system, const Cut& cut, const SolvedBlocks& below,
                 const Point& point, int block)
    : system_(system),
      cut_(cut),
      below_(below),
      point_(point),
      free_columns_(below.free_columns()),
      row_(point.field, system.columns()) {
  runs_.first_column = system.first_column();
  runs_.first_row = runs_.first_column + system.columns();
  runs_.end = runs_.first_relation = runs_.first_row + cut.equations.size();
  extents_.resize(runs_.end);

  std::vector<Term> terms;
  const Spellings& subsectors = system.subsectors();
  for (size_t index = 0; index < subsectors.all().size(); ++index) {
    const Spellings::Spelling& spelling = subsectors.all()[index];
    const bool imported = spelling.block != Spellings::kShifted;
    const uint32_t first = imported ? below[spelling.block].first_node(spelling.stem) : 0;
    const uint64_t factor = point.solving_factor(point.field.from_signed(-spelling.divisor));
    for (uint32_t rank = 0; rank < spelling.count; ++rank) {
      imports_.push_back(
          {imported ? uint32_t(spelling.block) : SolvedBlock::kNotImported, first + rank});
      if (!imported) subsectors.define(index, rank, terms);
      add_subsector_terms(imported ? std::span<const Term>() : std::span(terms).subspan(1), factor);
    }
  }
  for (uint32_t column = 0; column < system.columns(); ++column) {
    subsector_terms_.close_row();
    if (column >= system.kept_columns() || cut.triangle.row_of_column[column] != kNoRow) continue;
    extents_[runs_.first_column + column] = {entries_.size(), 1};
    entries_.push_back({1, uint32_t(free_columns_.size())});
    free_columns_.push_back({uint32_t(block), runs_.first_column + column});
  }
  for (EquationId equation : cut.equations) {
    terms.clear();
    if (runs_.first_column) system.generate(equation, terms);
    add_subsector_terms(terms, 1);
  }
  sums_.resize(free_columns_.size());
  marks_ = ColumnMarks(free_columns_.size());
}

void Circuit::add_subsector_terms(std::span<const Term> terms, uint64_t factor) {
  for (const Term& term : terms) {
    if (term.node >= runs_.first_column) continue;
    const uint64_t value = point_.evaluate(term);
    subsector_terms_.items.push_back(
        {factor == 1 ? value : point_.field.multiply(value, factor), term.node});
  }
  subsector_terms_.close_row();
}

uint64_t Circuit::factor(uint32_t node) const {
  return node >= runs_.first_row && node < runs_.first_relation
             ? cut_.factors[node - runs_.first_row]
             : 1;
}

void Circuit::evaluate(const uint64_t* free_values, std::vector<uint64_t>& values) const {
  const Field& field = point_.field;
  const auto local = below_.localise(free_values);
  values.resize(runs_.first_relation);
  const auto sum = [&](uint32_t node) {
    Wide total = 0;
    for_each_input(node,
                   [&](uint32_t input, uint64_t weight) { total += Wide(weight) * values[input]; });
    return field.reduce(total);
  };
  for (uint32_t node = 0; node < runs_.first_column; ++node) {
    const Place& place = imports_[node];
    values[node] =
        place.block == SolvedBlock::kNotImported
            ? sum(node)
            : field.dot(below_.vector(place), local[below_.position(place.block)].data());
  }
  for (uint32_t node = runs_.first_row; node < runs_.first_relation; ++node) {
    values[node] = field.multiply(sum(node), factor(node));
  }
  for (uint32_t node = runs_.first_column; node < runs_.first_row; ++node) {
    values[node] = sum(node);
  }
}

size_t Circuit::evaluation_cost() const {
  return subsector_terms_.items.size() + cut_.lower.items.size() +
         cut_.triangle.upper.items.size() + runs_.first_column * below_.free_columns().size() / 8;
}

// Depth first without recursion: chains of rows can be as long as the block.
std::span<const Entry> Circuit::vector(uint32_t wanted) {
  pending_.assign(1, wanted);
  while (!pending_.empty()) {
    const uint32_t node = pending_.back();
    const size_t depth = pending_.size();
    if (!has_vector(node)) {
      for_each_input(node, [&](uint32_t input, uint64_t) {
        if (!has_vector(input)) pending_.push_back(input);
      });
      if (pending_.size() > depth) continue;
      compute_vector(node);
    }
    pending_.pop_back();
  }
  return entries_.span().subspan(extents_[wanted].start, extents_[wanted].size);
}

void Circuit::compute_vector(uint32_t node) {
  const uint64_t start = entries_.size();
  if (node < runs_.first_column && imports_[node].block != SolvedBlock::kNotImported) {
    const uint32_t* renumbering = below_.renumbering(imports_[node].block);
    for (const Entry& entry : below_.vector(imports_[node]))
      entries_.push_back({entry.value, renumbering[entry.index]});
  } else {
    const Field field = point_.field;
    const uint64_t scale = factor(node);
    Wide* const sums = sums_.data();
    uint8_t* const marks = marks_.data();
    for_each_input(node, [&](uint32_t input, uint64_t weight) {
      const Extent extent = extents_[input];
      if (!extent.size) return;
      if (scale != 1) weight = field.multiply(weight, scale);
      work += extent.size;
      for (const Entry& entry : entries_.span().subspan(extent.start, extent.size)) {
        const uint32_t index = entry.index;
        sums[index] += Wide(entry.value) * weight;
        marks[index] = 1;
      }
    });
    marks_.drain([&](uint32_t index) {
      if (const uint64_t value = field.reduce(std::exchange(sums[index], 0)))
        entries_.push_back({value, index});
    });
  }
  extents_[node] = {start, uint32_t(entries_.size() - start)};
}

uint32_t Circuit::add_relation(EquationId equation) {
  std::vector<Term> terms;
  system_.generate(equation, terms);
  for (const Term& term : terms) {
    if (term.node >= runs_.first_column)
      row_.add(term.node - runs_.first_column, point_.evaluate(term));
  }
  row_.reduce(cut_.triangle);
  work += std::exchange(row_.work, 0);
  add_subsector_terms(terms, 1);
  relation_rows_.add_row(row_.used);
  relation_equations_.push_back(equation);
  extents_.emplace_back();
  return runs_.end++;
}

void Circuit::drop_relation() {
  subsector_terms_.drop_row();
  relation_rows_.drop_row();
  relation_equations_.pop_back();
  entries_.truncate(extents_.back().start);
  extents_.pop_back();
  --runs_.end;
}

void Circuit::equation(uint32_t node, std::vector<Term>& terms) const {
  terms.clear();
  if (node >= runs_.first_relation) {
    system_.generate(relation_equations_[node - runs_.first_relation], terms);
  } else if (node >= runs_.first_row) {
    system_.generate(cut_.equations[node - runs_.first_row], terms);
  } else if (node < runs_.first_column && imports_[node].block == SolvedBlock::kNotImported) {
    const Spellings& subsectors = system_.subsectors();
    const size_t index = subsectors.holding(node);
    subsectors.define(index, node - subsectors.all()[index].first, terms);
  }
}

}  // namespace sirena
