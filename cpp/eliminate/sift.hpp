// Finds the few new equations among many that are redundant.
#pragma once

#include <vector>

#include "support/invariant.hpp"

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

}  // namespace sirena
