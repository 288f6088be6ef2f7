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
    stay(double(done) / double(total ? total : 1));
  }

  // Between long steps. Without a share, it only lets the task be cancelled.
  void stay(double share = -1) {
    if (share >= 0) fraction_ = from_ + (to_ - from_) * share;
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
