// Reports from inside the long loops. The report may throw, which is how a task is cancelled.
#pragma once

#include <chrono>
#include <functional>

#include "support/invariant.hpp"

namespace sirena {

class Progress {
 public:
  explicit Progress(std::function<void(double)> report) : report_(std::move(report)) {}

  // The following steps report fractions between `from` and `to` of the task.
  void part(double from, double to) {
    from_ = from;
    to_ = to;
  }

  void step(size_t done, size_t total) {
    if (++calls_ % kCallsPerLook) return;
    const auto now = Clock::now();
    if (now - last_ < kInterval) return;
    last_ = now;
    report_(fraction_ = from_ + (to_ - from_) * double(done) / double(total ? total : 1));
  }

  // Between long steps that have no share of their own, so that the task can still be cancelled.
  void stay() {
    if (Clock::now() - last_ < kInterval) return;
    last_ = Clock::now();
    report_(fraction_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr unsigned kCallsPerLook = threshold(32, 2);
  static constexpr std::chrono::milliseconds kInterval{100};

  std::function<void(double)> report_;
  double from_ = 0, to_ = 1, fraction_ = 0;
  unsigned calls_ = 0;
  Clock::time_point last_ = Clock::now();
};

}  // namespace sirena
