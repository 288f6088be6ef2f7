#include "eliminate/link.hpp"

namespace sirena {
namespace {

// Finds the equations that vanish on the cut and still relate the free columns below. Nearly all
// follow from the blocks below, and a generic solution of those shows that without any reduction.
Rows<Entry> find_relations(const BlockSystem& system, const Cut& cut, const SolvedBlocks& below,
                           const Point& point, Circuit& circuit, Progress& progress) {
  Rows<Entry> relations;
  if (!system.first_column()) return relations;
  Echelon known(point, below.free_columns().size());
  for (const SolvedBlock& block : below.all()) {
    const uint32_t* renumbering = below.renumbering(block.index);
    for (size_t index = 0; index < block.relations.size(); ++index) {
      for (const Entry& entry : block.relations[index])
        known.row.add(renumbering[entry.index], entry.value);
      if (known.reduce()) known.keep();
    }
  }

  std::vector<uint64_t> free_values, values;
  size_t wasted = 0;
  const auto refresh = [&] {
    known.solve_generic(free_values);
    circuit.evaluate(free_values.data(), values);
    wasted = 0;
  };
  refresh();
  std::vector<Term> terms;
  size_t total = system.columns();
  const auto test = [&](const BlockSystem::OwnStem& own, EquationId equation) {
    progress.step(own.first, total);
    system.generate(equation, terms);
    if (point.satisfies(terms, values.data())) return;

    const size_t work = circuit.work + known.row.work;
    const std::span<const Entry> relation = circuit.vector(circuit.add_relation(equation));
    known.row.add(relation);
    if (known.reduce()) {
      known.keep();
      relations.add_row(relation);
      return;
    }
    // The generic solution is older than the latest relation, so it lets redundant equations
    // through. Recompute it once they have cost as much as that would.
    circuit.drop_relation();
    wasted += circuit.work + known.row.work - work;
    if (wasted > circuit.evaluation_cost()) refresh();
  };
  progress.part(0.1, 0.2);
  system.for_each_symmetry(test);
  progress.part(0.2, 0.6);
  total = system.kept_columns();
  system.for_each_identity(cut.seed_uses, test);
  return relations;
}

Rows<Entry> solve_kept_columns(const BlockSystem& system, Circuit& circuit, Progress& progress) {
  Rows<Entry> vectors;
  progress.part(0.6, 0.95);
  for (const BlockSystem::OwnStem& own : system.stems()) {
    if (own.first >= system.kept_columns()) break;
    for (uint32_t column = own.first; column < own.first + own.count; ++column) {
      progress.step(column, system.kept_columns());
      vectors.add_row(own.shift ? std::span<const Entry>()
                                : circuit.vector(system.first_column() + column));
    }
  }
  return vectors;
}

std::vector<StemColumns> list_stems(const BlockSystem& system) {
  std::vector<StemColumns> stems;
  for (const BlockSystem::OwnStem& own : system.stems()) {
    if (own.shift || own.first >= system.kept_columns()) continue;
    stems.push_back({own.stem, system.first_column() + own.first});
  }
  std::ranges::sort(stems, bytes_before, &StemColumns::stem);
  return stems;
}

// Only nodes that went into some vector can ever be needed.
void write_derivation(const Circuit& circuit, PayloadWriter& writer) {
  Rows<Term> equations;
  Rows<Entry> inputs;
  std::vector<Term> terms;
  for (uint32_t node = 0; node < circuit.runs().end; ++node) {
    if (circuit.has_vector(node)) {
      circuit.equation(node, terms);
      equations.items.append(terms);
      circuit.for_each_eliminated(node, [&](uint32_t input, uint64_t weight) {
        inputs.items.push_back({weight, input});
      });
    }
    equations.close_row();
    inputs.close_row();
  }
  writer.rows(std::move(equations));
  writer.rows(std::move(inputs));
}

}  // namespace

LinkOutput link_block(const Seeding& seeding, int block, const Point& point, const Cut& cut,
                      const SolvedBlocks& below, Progress& progress) {
  progress.part(0, 0.1);
  const BlockSystem system(seeding, block, true, progress);
  std::optional<Circuit> circuit(std::in_place, system, cut, below, point, block);
  Rows<Entry> relations = find_relations(system, cut, below, point, *circuit, progress);
  Rows<Entry> vectors = solve_kept_columns(system, *circuit, progress);
  const size_t found = cut.equations.size() - cut.symmetry_rows + relations.size();

  PayloadWriter writer;
  writer.value(block);
  writer.value(circuit->runs());
  writer.array(circuit->free_columns());
  writer.array(list_stems(system));
  writer.array(circuit->imports());
  write_derivation(*circuit, writer);
  writer.array(cut.factors);
  circuit.reset();
  writer.rows(std::move(relations));
  writer.rows(std::move(vectors));
  return {writer.finish(), found};
}

}  // namespace sirena
