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
        expander_(field_, trace.exchanges.size()),
        weights_(zeroed<Lanes>(steps_.inputs.size())),
        marks_(steps_.inputs.size()) {
    progress.part(FactorisedTrace::kShareOfTask, kShareBeforeSeries);
    for (size_t first = 0; first < trace.exchanges.size(); first += kLanes) add_exchanges(first);
    progress.part(kShareBeforeSeries, 1);
  }

  // For each of up to kLanes targets from `first` on, the series of every exchange's coefficient.
  std::vector<Recurrence> expand(size_t first) {
    const size_t count = std::min<size_t>(kLanes, trace_.targets.size() - first);
    std::vector<Recurrence> series(count, Recurrence(field_, trace_.exchanges.size()));
    std::vector<char> is_known(count);
    for (size_t lane = 0; lane < count; ++lane) add(trace_.targets[first + lane], lane, 1);
    for (size_t order = 0;;) {
      // The degree shows only at the end, so the share is a guess that never reaches it.
      const double share = 1 - 1 / (1 + ++order / kUsualDegree);
      progress_.stay((first + share * count) / trace_.targets.size());
      std::vector<Summand> next;
      const std::vector<Lanes> free_weights = pass_back(&next);
      for (size_t lane = 0; lane < count; ++lane) {
        const std::vector<uint64_t> coefficients = subtract_exchanges(free_weights, lane);
        if (is_known[lane]) continue;
        known_ += is_known[lane] = series[lane].extend(coefficients);
      }
      // With the exchanges, the weights sum to zero at this d. What they sum to at the next order
      // is the next sum.
      pass_back(&next);
      if (known_ == first + count) return series;
      for (const auto& [weight, step] : next) {
        marks_[step] = true;
        lanes_.multiply_add(weights_[step], weight, Lanes::uniform(1));
      }
    }
  }

 private:
  static constexpr double kShareBeforeSeries = 0.4, kUsualDegree = 20;

  struct Summand {
    Lanes weight;
    uint32_t step;
  };

  void add(uint32_t node, size_t lane, uint64_t value) {
    const uint32_t step = steps_.step_of_node[node];
    double& weight = weights_[step].lane[lane];
    weight = double(field_.add(lanes_.residue(weight), value));
    marks_[step] = true;
  }

  void add_exchanges(size_t first) {
    const size_t count = std::min<size_t>(kLanes, trace_.exchanges.size() - first);
    progress_.stay(double(first) / trace_.exchanges.size());
    for (size_t lane = 0; lane < count; ++lane) add(trace_.exchanges[first + lane].node, lane, 1);
    const std::vector<Lanes> free_weights = pass_back(nullptr);
    for (size_t lane = 0; lane < count; ++lane) {
      if (!reduce(free_weights, lane) || exchanges_.row.remainder[0].index + 1 == steps_.leaves)
        throw UnluckyPoint();
      factors_.push_back(exchanges_.keep());
      for (const Entry& row : exchanges_.row.used)
        lower_.items.push_back({field_.multiply(row.value, factors_.back()), row.index});
      lower_.close_row();
    }
  }

  bool reduce(const std::vector<Lanes>& free_weights, size_t lane) {
    for (uint32_t column = 0; column < steps_.leaves; ++column)
      exchanges_.row.add(column, lanes_.residue(free_weights[column].lane[lane]));
    return exchanges_.reduce();
  }

  // Finds the sum of exchanges that equals a lane's sum at this d, and takes it off the weights.
  std::vector<uint64_t> subtract_exchanges(const std::vector<Lanes>& free_weights, size_t lane) {
    if (reduce(free_weights, lane)) throw UnluckyPoint();
    std::vector<uint64_t> coefficients(trace_.exchanges.size());
    for (const Entry& row : expander_.expand(exchanges_.row.used, lower_.view(), factors_)) {
      const TraceExchange& exchange = trace_.exchanges[row.index];
      add(exchange.node, lane, row.value);
      // The weights of relations have poles of their own, which no rule needs.
      if (exchange.master != Exchange::kRelation)
        coefficients[row.index] = field_.negate(row.value);
    }
    return coefficients;
  }

  // Empties the weights, and returns their sum over the free columns. Appends to `next` what a
  // change of d adds to it.
  std::vector<Lanes> pass_back(std::vector<Summand>* next) {
    std::vector<Lanes> free_weights(steps_.leaves);
    auto slope = next ? steps_.slopes.rbegin() : steps_.slopes.rend();
    for (size_t step = weights_.size(); step--;) {
      if (!marks_[step]) continue;
      marks_[step] = false;
      if (weights_[step].is_zero()) continue;
      const Lanes weight = std::exchange(weights_[step], {});
      if (step < steps_.leaves) free_weights[step] = weight;
      lanes_.accumulate(weights_.data(), marks_.data(), weight, steps_.inputs[step]);
      for (; slope != steps_.slopes.rend() && slope->to >= step; ++slope) {
        if (slope->to == step)
          next->push_back({lanes_.multiply(weight, Lanes::uniform(slope->weight)), slope->from});
      }
    }
    return free_weights;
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
  std::vector<uint8_t> marks_;  // The steps that may have a weight.
  size_t known_ = 0;            // Targets.
};

}  // namespace

TaylorOutput solve_by_taylor(const Trace& trace, const Point& point, Progress& progress) {
  TaylorSolver solver(trace, point, progress);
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
