#include "replay/taylor.hpp"

#include "eliminate/cut.hpp"
#include "eliminate/masters.hpp"
#include "replay/factorised.hpp"
#include "replay/recurrence.hpp"

namespace sirena {
namespace {

// Each lane carries one target, as a weighted sum of steps.
class TaylorSolver {
 public:
  TaylorSolver(const Trace& trace, const Point& point, Progress& progress)
      : trace_(trace),
        field_(point.field),
        lanes_(field_.prime()),
        progress_(progress),
        steps_(trace, point, progress),
        exchanges_(point, steps_.leaves),
        expander_(field_, trace.exchanges.size()) {
    for (const TraceExchange& exchange : trace.exchanges) {
      progress.step(1, 1);
      exchanges_.row.add(steps_.vectors[steps_.step_of_node[exchange.node]]);
      if (!exchanges_.reduce() || exchanges_.row.remainder[0].index + 1 == steps_.leaves)
        throw UnluckyPoint();
      factors_.push_back(exchanges_.keep());
      for (const Entry& row : exchanges_.row.used)
        lower_.items.push_back({field_.multiply(row.value, factors_.back()), row.index});
      lower_.close_row();
    }
    weights_.reserve(steps_.inputs.size());
    prefer_huge_pages(weights_.data(), weights_.capacity() * sizeof(Lanes));
    weights_.resize(steps_.inputs.size());
  }

  // For each of up to kLanes targets from `first` on, the series of every exchange's coefficient.
  std::vector<Recurrence> expand(size_t first) {
    const size_t count = std::min<size_t>(kLanes, trace_.targets.size() - first);
    std::vector<Recurrence> series(count, Recurrence(field_, trace_.exchanges.size()));
    std::vector<char> is_known(count);
    std::vector<Summand> sum(count);
    for (size_t lane = 0; lane < count; ++lane) {
      sum[lane].step = steps_.step_of_node[trace_.targets[first + lane]];
      sum[lane].weight.lane[lane] = 1;
    }
    while (true) {
      const std::vector<Lanes> free_weights = add_to_weights(sum);
      for (size_t lane = 0; lane < count; ++lane) {
        const std::vector<uint64_t> coefficients = subtract_exchanges(free_weights, lane);
        if (is_known[lane]) continue;
        known_ += is_known[lane] = series[lane].extend(coefficients);
      }
      if (known_ == first + count) break;
      sum = pass_back();
    }
    std::ranges::fill(weights_, Lanes());
    return series;
  }

 private:
  struct Summand {
    Lanes weight;
    uint32_t step;
  };

  // Returns the sum over the free columns.
  std::vector<Lanes> add_to_weights(const std::vector<Summand>& sum) {
    std::vector<Lanes> free_weights(steps_.leaves);
    for (const auto& [weight, step] : sum) {
      progress_.step(known_, trace_.targets.size());
      lanes_.accumulate(free_weights.data(), weight, steps_.vectors[step]);
      lanes_.multiply_add(weights_[step], weight, Lanes::uniform(1));
    }
    return free_weights;
  }

  // Finds the sum of exchanges that equals a lane's sum at this d, and takes it off the weights.
  std::vector<uint64_t> subtract_exchanges(const std::vector<Lanes>& free_weights, size_t lane) {
    for (uint32_t column = 0; column < steps_.leaves; ++column)
      exchanges_.row.add(column, lanes_.residue(free_weights[column].lane[lane]));
    if (exchanges_.reduce()) throw UnluckyPoint();
    std::vector<uint64_t> coefficients(trace_.exchanges.size());
    for (const Entry& row : expander_.expand(exchanges_.row.used, lower_.view(), factors_)) {
      const TraceExchange& exchange = trace_.exchanges[row.index];
      double& weight = weights_[steps_.step_of_node[exchange.node]].lane[lane];
      weight = double(field_.add(lanes_.residue(weight), row.value));
      // The weights of relations have poles of their own, which no rule needs.
      if (exchange.master != Exchange::kRelation)
        coefficients[row.index] = field_.negate(row.value);
    }
    return coefficients;
  }

  // The weights now sum to zero at this d. Returns what they sum to at the next order.
  std::vector<Summand> pass_back() {
    std::vector<Summand> sum;
    auto slope = steps_.slopes.rbegin();
    for (size_t step = weights_.size(); step--;) {
      if (weights_[step].is_zero()) continue;
      progress_.step(known_, trace_.targets.size());
      const Lanes weight = std::exchange(weights_[step], {});
      lanes_.accumulate(weights_.data(), weight, steps_.inputs[step]);
      for (; slope != steps_.slopes.rend() && slope->to >= step; ++slope) {
        if (slope->to == step)
          sum.push_back({lanes_.multiply(weight, Lanes::uniform(slope->weight)), slope->from});
      }
    }
    return sum;
  }

  const Trace& trace_;
  Field field_;
  LaneField lanes_;
  Progress& progress_;
  FactorisedTrace steps_;
  Echelon exchanges_;  // Over the free columns. `lower_` and `factors_` are as in a Cut.
  Rows<Entry> lower_;
  std::vector<uint64_t> factors_;
  RowExpander expander_;
  std::vector<Lanes> weights_;
  size_t known_ = 0;  // Targets.
};

}  // namespace

TaylorOutput solve_by_taylor(const Trace& trace, const Point& point, Progress& progress) {
  TaylorSolver solver(trace, point, progress);
  progress.part(FactorisedTrace::kShareOfTask, 1);
  ModularRulesWriter rules;
  size_t degree = 0;
  for (size_t first = 0; first < trace.targets.size(); first += kLanes) {
    for (const Recurrence& series : solver.expand(first)) {
      const uint32_t below = rules.add(rules.denominators, series.denominator());
      // Masters are numbered in the order of their exchanges.
      for (size_t exchange = 0; exchange < trace.exchanges.size(); ++exchange) {
        const ModularPolynomial numerator = series.numerator(exchange);
        if (std::ranges::none_of(numerator, std::identity())) continue;
        rules.masters.items.push_back(trace.exchanges[exchange].master);
        rules.quotients.push_back({rules.add(rules.numerators, numerator), below});
      }
      rules.masters.close_row();
      degree = std::max(degree, series.denominator().size() - 1);
    }
  }
  return {std::move(rules).finish(point.field.prime(), point.d), degree};
}

}  // namespace sirena
