#include "replay/factorised.hpp"

#include "eliminate/echelon.hpp"

namespace sirena {

FactorisedTrace::FactorisedTrace(const Trace& trace, const Point& point, Progress& progress)
    : leaves(trace.free_nodes.size() + 1), step_of_node(trace.sections.back().end) {
  progress.part(0, kShareOfTask);
  const Field& field = point.field;
  const auto close_step = [&] {
    inputs.close_row();
    return uint32_t(inputs.size() - 1);
  };
  const auto add_input = [&](uint32_t step, uint64_t weight, uint64_t factor = 1) {
    inputs.items.push_back({factor == 1 ? weight : field.multiply(weight, factor), step});
  };
  const auto add_terms_below = [&](std::span<const Term> terms, uint32_t end, uint64_t factor) {
    for (const Term& term : terms) {
      if (term.node < end) add_input(step_of_node[term.node], point.evaluate(term), factor);
      if (!term.slope) continue;
      const uint64_t weight = field.multiply(field.from_signed(term.slope), factor);
      slopes.push_back({weight, term.node, uint32_t(inputs.size())});
    }
  };
  const auto add_unsolved = [&](uint32_t node) {
    const uint32_t leaf = trace.free_column(node);
    add_input(leaf, leaf + 1 < leaves ? 1 : field.generic(node));
  };
  while (inputs.size() < leaves) close_step();

  for (const Section& section : trace.sections) {
    uint32_t equation = section.first_equation;
    const auto next = [&] {
      progress.step(equation, trace.equations.size());
      return trace.equations[equation++];
    };
    for (uint32_t node = section.first_node; node < section.first_column; ++node) {
      if (const std::span<const Term> terms = next(); terms.empty()) {
        add_unsolved(node);
      } else {
        add_terms_below(terms.subspan(1), node, point.solving_factor(point.evaluate(terms[0])));
      }
      step_of_node[node] = close_step();
    }

    Echelon echelon(point, section.first_relation - section.first_column);
    const uint32_t first_row = inputs.size();
    const auto add_equation = [&](bool is_row) {
      const std::span<const Term> terms = next();
      for (const Term& term : terms) {
        if (term.node >= section.first_column)
          echelon.row.add(term.node - section.first_column, point.evaluate(term));
      }
      if (!echelon.reduce() && is_row) throw UnluckyPoint();
      const uint64_t factor = is_row ? echelon.keep() : 1;
      add_terms_below(terms, section.first_column, factor);
      for (const Entry& row : echelon.row.used) add_input(first_row + row.index, row.value, factor);
    };
    const auto add_columns = [&](std::span<const Entry> columns) {
      for (const Entry& column : columns)
        add_input(step_of_node[section.first_column + column.index], column.value);
    };
    for (uint32_t row = 0; row < section.rows; ++row) {
      add_equation(true);
      close_step();
    }
    for (uint32_t node = section.first_column; node < section.first_relation; ++node) {
      if (const uint32_t row = echelon.row_of_column[node - section.first_column]; row == kNoRow) {
        add_unsolved(node);
      } else {
        add_input(first_row + row, 1);
        add_columns(echelon.upper[row]);
      }
      step_of_node[node] = close_step();
    }
    for (uint32_t node = section.first_relation; node < section.end; ++node) {
      add_equation(false);
      add_columns(echelon.row.remainder);
      step_of_node[node] = close_step();
    }
  }
  for (Slope& slope : slopes) slope.from = step_of_node[slope.from];
}

}  // namespace sirena
