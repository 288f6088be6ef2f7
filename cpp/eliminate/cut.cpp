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

namespace {

// Kira's order: by the most complex integral, then by length. Seeds of one level go before those
// of the next, so that a low integral is solved from low seeds and its trace stays small.
std::vector<EquationId> sorted_identities(const BlockSystem& system,
                                          std::span<const uint8_t> solved_by_symmetry) {
  struct Ranked {
    uint64_t key;
    uint32_t second_column;
    EquationId equation;
  };
  std::vector<Ranked> ranked;
  std::vector<Term> terms;
  system.for_each_identity(
      solved_by_symmetry, [&](const BlockSystem::OwnStem& seed, EquationId equation) {
        system.generate(equation, terms);
        uint32_t first = 0, second = 0;
        for (const Term& term : terms) {
          second = std::max(second, std::min(first, term.node));
          first = std::max(first, term.node);
        }
        ranked.push_back(
            {uint64_t(seed.level) << 48 | uint64_t(first) << 16 | terms.size(), second, equation});
      });
  std::ranges::stable_sort(
      ranked, {}, [](const Ranked& item) { return std::pair(item.key, item.second_column); });
  std::vector<EquationId> equations;
  for (const Ranked& item : ranked) equations.push_back(item.equation);
  return equations;
}

}  // namespace

CutOutput eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress) {
  progress.part(0, 0.15);
  const BlockSystem system(seeding, block, false, progress);
  Echelon echelon(point, system.columns());
  Rows<Entry> lower;
  std::vector<EquationId> equations;
  std::vector<uint64_t> factors;
  std::vector<Term> terms;
  const auto add = [&](EquationId equation) {
    system.generate(equation, terms);
    for (const Term& term : terms) echelon.row.add(term.node, point.evaluate(term));
    if (!echelon.reduce()) return;
    factors.push_back(echelon.keep());
    lower.add_row(echelon.row.used);
    equations.push_back(equation);
  };

  progress.part(0.15, 0.35);
  system.for_each_symmetry([&](const BlockSystem::OwnStem& own, EquationId equation) {
    progress.step(own.first, system.columns());
    add(equation);
  });
  std::vector<uint8_t> solved_by_symmetry;
  for (uint32_t row : echelon.row_of_column) solved_by_symmetry.push_back(row != kNoRow);
  progress.part(0.35, 1);
  const std::vector<EquationId> identities = sorted_identities(system, solved_by_symmetry);
  for (size_t index = 0; index < identities.size(); ++index) {
    progress.step(index, identities.size());
    add(identities[index]);
  }

  PayloadWriter writer;
  writer.array(echelon.row_of_column);
  writer.rows(std::move(echelon.upper));
  writer.rows(std::move(lower));
  writer.array(equations);
  writer.array(factors);
  writer.array(solved_by_symmetry);
  return {writer.finish(), echelon.row.work, equations.size()};
}

}  // namespace sirena
