#include "eliminate/cut.hpp"

namespace sirena {
namespace {

class CutEliminator {
 public:
  CutEliminator(const Seeding& seeding, const BlockSystem& system, const Point& point,
                Progress& progress)
      : seeding_(seeding),
        system_(system),
        point_(point),
        progress_(progress),
        echelon_(point, system.columns()),
        uses_(system.columns()) {}

  void add_symmetries() {
    system_.for_each_symmetry([&](const BlockSystem::OwnStem& own, EquationId equation) {
      progress_.step(own.first, system_.columns());
      system_.generate(equation, terms_);
      if (!own.shift && !seeding_.limits) note_implied_seed();
      add(equation);
    });
    for (uint32_t column = 0; column < uses_.size(); ++column) {
      if (echelon_.row_of_column[column] != kNoRow)
        uses_[column] = std::max(uses_[column], SeedUse::kSecondary);
    }
    symmetry_rows_ = equations_.size();
  }

  // Level by level, so that a low integral is solved from low seeds and its trace stays small.
  void add_identities() {
    std::vector<std::vector<EquationId>> primary(seeding_.level + 1), secondary(seeding_.level + 1);
    system_.for_each_identity(uses_, [&](const BlockSystem::OwnStem& own, EquationId equation) {
      const bool is_primary = uses_[own.first + equation.rank] == SeedUse::kPrimary;
      (is_primary ? primary : secondary)[own.level].push_back(equation);
      total_ += is_primary;
    });
    for (uint32_t level = 0; level < primary.size(); ++level) {
      sort(primary[level]);
      for (EquationId equation : primary[level]) {
        progress_.step(done_++, total_);
        system_.generate(equation, terms_);
        add(equation);
      }
      if (!secondary[level].empty()) sift(secondary[level], level);
    }
  }

  Payload finish() {
    PayloadWriter writer;
    writer.array(echelon_.row_of_column);
    writer.rows(std::move(echelon_.upper));
    writer.rows(std::move(lower_));
    writer.array(equations_);
    writer.array(factors_);
    writer.array(uses_);
    writer.value(symmetry_rows_);
    return writer.finish();
  }

 private:
  // The terms say that a shift takes a seed to a sum of seeds. The identities of either side imply
  // those of the other, so the highest seed is not needed, unless it stands on both sides.
  void note_implied_seed() {
    uint32_t highest = 0;
    for (const Term& term : std::span(terms_).subspan(1)) highest = std::max(highest, term.node);
    if (highest != terms_[0].node) uses_[std::max(highest, terms_[0].node)] = SeedUse::kImplied;
  }

  // Eliminates the generated terms; false if they were redundant.
  bool add(EquationId equation) {
    for (const Term& term : terms_) echelon_.row.add(term.node, point_.evaluate(term));
    if (!echelon_.reduce()) return false;
    factors_.push_back(echelon_.keep());
    lower_.add_row(echelon_.row.used);
    equations_.push_back(equation);
    return true;
  }

  // Kira's order: by the most complex integral, then by length, then by the next integral.
  void sort(std::vector<EquationId>& equations) {
    using Key = std::pair<uint64_t, uint64_t>;
    std::vector<Key> keys;
    for (EquationId equation : equations) {
      system_.generate(equation, terms_);
      uint64_t first = 0, second = 0;
      for (const Term& term : terms_) {
        second = std::max(second, std::min<uint64_t>(first, term.node));
        first = std::max<uint64_t>(first, term.node);
      }
      keys.emplace_back(first << 32 | terms_.size(), second << 32 | keys.size());
    }
    std::ranges::sort(keys);
    std::vector<EquationId> sorted;
    for (const Key& key : keys) sorted.push_back(equations[uint32_t(key.second)]);
    equations = std::move(sorted);
  }

  // For equations that are nearly all redundant: only those that a generic solution fails are
  // reduced. Each new row makes that solution older, so that it lets redundant equations through.
  // It is recomputed once they have cost as much as that would.
  void sift(std::vector<EquationId>& equations, uint32_t level) {
    const auto above =
        std::ranges::upper_bound(system_.stems(), level + 1, {}, &BlockSystem::OwnStem::level);
    const uint32_t end = above == system_.stems().end() ? system_.columns() : above->first;
    std::vector<uint64_t> solution;
    const auto is_satisfied = [&](EquationId equation) {
      progress_.step(done_, total_);
      system_.generate(equation, terms_);
      return point_.satisfies(terms_, solution.data());
    };
    echelon_.solve_generic(solution, 0, end);
    std::erase_if(equations, is_satisfied);
    sort(equations);
    size_t wasted = 0;
    for (EquationId equation : equations) {
      const size_t work = echelon_.row.work;
      if (is_satisfied(equation) || add(equation)) continue;
      if ((wasted += echelon_.row.work - work) < echelon_.solving_cost()) continue;
      echelon_.solve_generic(solution, 0, end);
      wasted = 0;
    }
  }

  const Seeding& seeding_;
  const BlockSystem& system_;
  const Point& point_;
  Progress& progress_;
  Echelon echelon_;
  std::vector<SeedUse> uses_;
  Rows<Entry> lower_;
  std::vector<EquationId> equations_;
  std::vector<uint64_t> factors_;
  std::vector<Term> terms_;
  size_t symmetry_rows_ = 0, done_ = 0, total_ = 0;
};

}  // namespace

Cut::Cut(Bytes payload) {
  PayloadReader reader(payload);
  triangle = {reader.array<uint32_t>(), reader.rows<Entry>()};
  lower = reader.rows<Entry>();
  equations = reader.array<EquationId>();
  factors = reader.array<uint64_t>();
  seed_uses = reader.array<SeedUse>();
  symmetry_rows = reader.value<size_t>();
}

Payload eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress) {
  progress.part(0, 0.15);
  const BlockSystem system(seeding, block, false, progress);
  CutEliminator eliminator(seeding, system, point, progress);
  progress.part(0.15, 0.3);
  eliminator.add_symmetries();
  progress.part(0.3, 1);
  eliminator.add_identities();
  return eliminator.finish();
}

}  // namespace sirena
