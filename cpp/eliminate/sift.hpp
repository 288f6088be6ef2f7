// Finds the few new equations among many that are redundant.
#pragma once

#include <vector>

#include "eliminate/lanes.hpp"

namespace sirena {

// `system` holds a generic solution of its equations, and only an equation which that solution
// fails is reduced. Each new equation leaves the solution out of date, so that it lets redundant
// ones through. It is recomputed once they have cost as much as that would.
template <class System, class Equation>
void sift(System& system, const std::vector<Equation>& equations) {
  size_t wasted = 0;
  for (const Equation& equation : equations) {
    const size_t work = system.work();
    if (system.is_satisfied(equation) || system.add(equation)) continue;
    wasted += system.work() - work;
    if (wasted < system.solving_cost() / threshold(1, 16)) continue;
    system.solve();
    wasted = 0;
  }
}

// Linear forms, each known by its values at eight generic solutions. Until eight are independent,
// those values tell whether a further one is new.
class LaneRank {
 public:
  explicit LaneRank(const LaneField& field) : field_(field) {}

  bool is_full() const { return rank_ == kLanes; }
  void clear() { rank_ = 0; }
  // True if the form is new.
  bool add(const Lanes& given) {
    Lanes values = given;
    for (int row = 0; row < rank_ && !values.is_zero(); ++row)
      field_.multiply_add(values, Lanes::uniform(values.lane[pivots_[row]]), rows_[row]);
    if (values.is_zero()) return false;
    const auto pivot = std::ranges::find_if(values.lane, std::identity());
    pivots_[rank_] = pivot - values.lane.begin();
    rows_[rank_++] = field_.multiply(values, field_.solving_factor(Lanes::uniform(*pivot)));
    return true;
  }

 private:
  const LaneField& field_;
  std::array<Lanes, kLanes> rows_;
  std::array<int, kLanes> pivots_{};
  int rank_ = 0;
};

// For equations that are dear to reduce: no redundant one is. `residual` evaluates an equation at
// eight generic solutions, which `solve` brings up to date. They must be so at the start.
void sift_in_lanes(const LaneField& field, const auto& equations, auto solve, auto residual,
                   auto add) {
  LaneRank rank(field);
  for (const auto& equation : equations) {
    if (!rank.add(residual(equation))) continue;
    add(equation);
    if (!rank.is_full()) continue;
    solve();
    rank.clear();
  }
}

}  // namespace sirena
