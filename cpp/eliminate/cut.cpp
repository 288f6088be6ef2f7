#include "eliminate/cut.hpp"

namespace sirena {

Cut::Cut(Bytes payload) {
  PayloadReader reader(payload);
  triangle = {reader.array<uint32_t>(), reader.rows<Entry>()};
  lower = reader.rows<Entry>();
  equations = reader.array<EquationId>();
  factors = reader.array<uint64_t>();
  solved_by_symmetry = reader.array<uint8_t>();
}

CutOutput eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress) {
  static const bool lead_only = getenv("LEAD");
  const BlockSystem system(seeding, block, false);
  Echelon echelon(point, system.columns());
  Rows<Entry> lower;
  std::vector<EquationId> equations;
  std::vector<uint64_t> factors;
  std::vector<Term> terms;
  size_t generated = 0, total = system.columns(), wasted = 0;
  const auto add = [&](uint32_t seed, EquationId equation) {
    progress.step(seed, total);
    ++generated;
    system.generate(equation, terms);
    for (const Term& term : terms) echelon.row.add(term.node, point.evaluate(term));
    size_t before = echelon.row.work;
    if (!echelon.reduce(lead_only)) {
      wasted += echelon.row.work - before;
      return;
    }
    factors.push_back(echelon.keep());
    lower.add_row(echelon.row.used);
    equations.push_back(equation);
  };

  progress.part(0, 0.2);
  system.for_each_symmetry(add);
  std::vector<uint8_t> solved_by_symmetry;
  for (uint32_t row : echelon.row_of_column) solved_by_symmetry.push_back(row != kNoRow);
  progress.part(0.2, 1);
  total = system.kept_columns();
  size_t sg = generated, si = equations.size(), sw = echelon.row.work;
  system.for_each_identity(solved_by_symmetry, add);
  if (getenv("STATS"))
    fprintf(stderr,
            "cut %d sector %x cols %u kept %u symgen %zu symind %zu gen %zu ind %zu U %zu L %zu "
            "symwork %zu work %zu wasted %zu\n",
            block, seeding.symmetries->blocks[block].sector, system.columns(),
            system.kept_columns(), sg, si, generated - sg, equations.size() - si,
            echelon.upper.items.size(), lower.items.size(), sw, echelon.row.work, wasted);

  PayloadWriter writer;
  writer.array(echelon.row_of_column);
  writer.rows(std::move(echelon.upper));
  writer.rows(std::move(lower));
  writer.array(equations);
  writer.array(factors);
  writer.array(solved_by_symmetry);
  return {writer.finish(), generated, equations.size()};
}

}  // namespace sirena
