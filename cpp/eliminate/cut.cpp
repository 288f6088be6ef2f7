#include "eliminate/cut.hpp"

#include "eliminate/sift.hpp"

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
        lanes_(point.field.prime()),
        echelon_(point, system.columns()),
        expander_(point.field, system.columns()),
        uses_(system.columns()),
        rows_of_level_(system.highest_level() + 1),
        solution_(system.columns()) {}

  void add_level(int level) {
    level_ = level;
    previous_ = system_.columns_below(level - 1);
    first_ = system_.columns_below(level);
    end_ = system_.columns_below(level + 1);
    first_row_ = equations_.size();
    next_terms_ = {};
    add_symmetries();
    const size_t rows = equations_.size();
    add_identities();
    add_rules();
    identity_rows_ += equations_.size() - rows;
  }

  Payload finish() {
    Rows<uint32_t> rows_of_level;
    for (const std::vector<uint32_t>& rows : rows_of_level_) rows_of_level.add_row(rows);
    PayloadWriter writer;
    writer.array(echelon_.row_of_column);
    writer.rows(std::move(echelon_.upper));
    writer.rows(std::move(lower_));
    writer.rows(std::move(combined_));
    writer.rows(std::move(rows_of_level));
    writer.array(equations_);
    writer.array(factors_);
    writer.array(uses_);
    writer.value(identity_rows_);
    return writer.finish();
  }

  // What `sift` needs. The solution covers this level, and is zero below it.
  void solve() {
    const Field& field = point_.field;
    std::fill_n(solution_.begin(), first_, 0);
    echelon_.triangle().solve(field, solution_, first_, end_,
                              [&](uint32_t column) { return field.generic(column); });
  }
  size_t solving_cost() const { return echelon_.solving_cost(); }
  size_t work() const { return echelon_.row.work; }
  bool is_satisfied(EquationId equation) {
    progress_.step(end_, system_.columns());
    system_.generate(equation, terms_);
    return !point_.sum(terms_, solution_.data());
  }
  bool add(EquationId equation) { return add_to_level(equation); }

 private:
  void add_symmetries() {
    system_.for_each_symmetry(level_, [&](const BlockSystem::OwnStem& own, EquationId equation) {
      progress_.step(first_, system_.columns());
      add_to_level(equation);
      if (!own.shift && !seeding_.limits) note_implied_seed();
    });
    for (uint32_t column = first_; column < end_; ++column) {
      if (echelon_.row_of_column[column] != kNoRow)
        uses_[column] = std::max(uses_[column], SeedUse::kSecondary);
    }
  }

  void add_identities() {
    std::vector<EquationId> primary, secondary, cancelled;
    system_.for_each_identity(level_, uses_, [&](SeedUse use, EquationId equation) {
      (use == SeedUse::kPrimary ? primary : secondary).push_back(equation);
    });
    sort(primary);
    size_t done = 0;
    for (EquationId equation : primary) {
      progress_.step(first_ + (end_ - first_) * done++ / primary.size(), system_.columns());
      if (!add_to_level(equation)) cancelled.push_back(equation);
    }
    cancelled.insert(cancelled.end(), secondary.begin(), secondary.end());
    add_any_new(secondary);
    add_rows_one_lower(cancelled);
  }

  // They come last, and give no row one level lower, so that those rows need no higher seeds.
  void add_rules() {
    std::vector<EquationId> rules;
    system_.for_each_rule(level_, [&](const auto&, EquationId rule) { rules.push_back(rule); });
    add_any_new(rules);
  }

  // Few of these equations give a row, and each that does runs through much of the level.
  void add_rows_one_lower(std::vector<EquationId>& equations) {
    if (equations.empty()) return;
    std::vector<Lanes> values = zeroed<Lanes>(end_), tails = zeroed<Lanes>(equations_.size());
    std::vector<Entry> entries;
    const auto solve = [&] { solve_two_levels(values, tails); };
    const auto residual = [&](EquationId equation) {
      progress_.step(end_, system_.columns());
      system_.generate(equation, terms_);
      return lanes_.dot(point_.evaluate(terms_, entries), values.data());
    };
    solve();
    std::erase_if(equations, [&](EquationId equation) { return residual(equation).is_zero(); });
    sort(equations);
    sift_in_lanes(lanes_, equations, solve, residual, [&](EquationId equation) {
      if (!add_to_level(equation)) add_one_lower(equation);
    });
  }

  // Generic solutions of this level and the one before, which are zero below them.
  void solve_two_levels(std::vector<Lanes>& values, std::vector<Lanes>& tails) const {
    const Triangle triangle = echelon_.triangle();
    triangle.solve(lanes_, values, previous_, first_,
                   [&](uint32_t column) { return lanes_.generic(column); });
    for (uint32_t row : rows_of_level_[level_]) {
      Lanes tail = lanes_.dot(next_terms_[row - first_row_], values.data());
      if (factors_[row] != 1 && !tail.is_zero())
        tail = lanes_.multiply(tail, Lanes::uniform(double(factors_[row])));
      tails[row] = lanes_.dot(lower_[row], tails.data(), tail);
    }
    for (uint32_t column = first_; column < end_; ++column) {
      if (const uint32_t row = triangle.row_of_column[column]; row != kNoRow)
        values[column] = lanes_.dot(triangle.upper[row], values.data(), tails[row]);
    }
  }

  void add_any_new(std::vector<EquationId>& equations) {
    if (equations.empty()) return;
    solve();
    std::erase_if(equations, [&](EquationId equation) { return is_satisfied(equation); });
    sort(equations);
    sift(*this, equations);
  }

  // The terms say that a shift takes a seed to a sum of seeds. The identities of either side imply
  // those of the other, so the highest seed is not needed, unless it stands on both sides.
  void note_implied_seed() {
    uint32_t highest = 0;
    for (const Term& term : std::span(terms_).subspan(1)) highest = std::max(highest, term.node);
    if (highest != terms_[0].node) uses_[std::max(highest, terms_[0].node)] = SeedUse::kImplied;
  }

  // False if the equation's columns of this level cancel.
  bool add_to_level(EquationId equation) {
    system_.generate(equation, terms_);
    for (const Term& term : terms_) {
      SIRENA_ASSERT(term.node < end_);
      if (term.node >= first_) echelon_.row.add(term.node, point_.evaluate(term));
    }
    if (!echelon_.reduce()) return false;
    for (const Term& term : terms_) {
      if (term.node >= previous_ && term.node < first_)
        next_terms_.items.push_back({point_.evaluate(term), term.node});
    }
    keep(equation, level_, {});
    return true;
  }

  // For the equation that add_to_level has just refused.
  void add_one_lower(EquationId equation) {
    const auto combined = expander_.expand(echelon_.row.used, lower_.view(), factors_);
    for (const Term& term : terms_) {
      if (term.node >= previous_ && term.node < first_)
        echelon_.row.add(term.node, point_.evaluate(term));
    }
    for (const Entry& row : combined)
      echelon_.row.add(next_terms_[row.index - first_row_], row.value);
    if (echelon_.reduce()) keep(equation, level_ - 1, combined);
  }

  void keep(EquationId equation, int level, std::span<const Entry> combined) {
    const uint64_t factor = echelon_.keep();
    for (const Entry& row : echelon_.row.used)
      lower_.items.push_back({point_.field.multiply(row.value, factor), row.index});
    lower_.close_row();
    next_terms_.close_row();
    combined_.add_row(combined);
    rows_of_level_[level].push_back(equations_.size());
    equations_.push_back(equation);
    factors_.push_back(factor);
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

  const Seeding& seeding_;
  const BlockSystem& system_;
  const Point& point_;
  Progress& progress_;
  LaneField lanes_;
  Echelon echelon_;
  RowExpander expander_;
  std::vector<SeedUse> uses_;
  Rows<Entry> lower_, combined_;
  std::vector<std::vector<uint32_t>> rows_of_level_;
  std::vector<EquationId> equations_;
  std::vector<uint64_t> factors_, solution_;
  std::vector<Term> terms_;
  size_t identity_rows_ = 0;
  // The level at work has the columns from `first_` to `end_`, and the one before those from
  // `previous_`. For each row from `first_row_` on, its equation's terms of the level before.
  int level_ = 0;
  uint32_t previous_ = 0, first_ = 0, end_ = 0, first_row_ = 0;
  Rows<Entry> next_terms_;
};

}  // namespace

Cut::Cut(Bytes payload) {
  PayloadReader reader(payload);
  triangle = {reader.array<uint32_t>(), reader.rows<Entry>()};
  lower = reader.rows<Entry>();
  combined = reader.rows<Entry>();
  rows_of_level = reader.rows<uint32_t>();
  equations = reader.array<EquationId>();
  factors = reader.array<uint64_t>();
  seed_uses = reader.array<SeedUse>();
  identity_rows = reader.value<size_t>();
}

std::span<const Entry> RowExpander::expand(std::span<const Entry> rows,
                                           const RowsView<Entry>& lower,
                                           std::span<const uint64_t> factors) {
  equations_.clear();
  weights_.add(rows);
  weights_.drain([&](uint32_t row, uint64_t weight) {
    equations_.push_back({field_.multiply(weight, factors[row]), row});
    weights_.add(lower[row], weight);
  });
  return equations_;
}

Payload eliminate_cut(const Seeding& seeding, int block, const Point& point, Progress& progress) {
  progress.part(0, 0.25);
  const BlockSystem system(seeding, block, false, progress);
  CutEliminator eliminator(seeding, system, point, progress);
  progress.part(0.25, 1);
  for (int level = system.lowest_level(); level <= system.highest_level(); ++level)
    eliminator.add_level(level);
  return eliminator.finish();
}

}  // namespace sirena
