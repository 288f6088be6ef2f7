#include "replay/recurrence.hpp"

namespace sirena {

uint64_t Recurrence::product(const Sequence& sequence, size_t order) const {
  Wide sum = 0;
  for (size_t power = 0; power <= order && power < denominator().size(); ++power)
    sum += Wide(denominator()[power]) * sequence.terms[order - power];
  return field_.reduce(sum);
}

bool Recurrence::extend(std::span<const uint64_t> terms) {
  bool predicted = true;
  ++count_;
  for (size_t index = 0; index < sequences_.size(); ++index) {
    Sequence& sequence = sequences_[index];
    sequence.terms.push_back(terms[index]);
    const uint64_t miss = count_ > current_.length ? product(sequence, count_ - 1) : 0;
    if (!miss) continue;
    predicted = false;
    const size_t shift = count_ - sequence.failed_at;
    const ModularPolynomial& failed = sequence.failed.denominator;
    const uint64_t factor = field_.negate(field_.multiply(miss, sequence.inverse_miss));
    Candidate mended = current_;
    mended.length = std::max(current_.length, sequence.failed.length + shift);
    mended.denominator.resize(mended.length + 1);
    for (size_t power = 0; power < failed.size(); ++power) {
      uint64_t& coefficient = mended.denominator[shift + power];
      coefficient = field_.reduce(Wide(factor) * failed[power] + coefficient);
    }
    if (mended.length > current_.length) {
      sequence.failed = current_;
      sequence.failed_at = count_;
      sequence.inverse_miss = field_.invert(miss);
    }
    current_ = std::move(mended);
  }
  return predicted;
}

ModularPolynomial Recurrence::numerator(size_t sequence) const {
  ModularPolynomial numerator;
  for (size_t order = 0; order < current_.length; ++order)
    numerator.push_back(product(sequences_[sequence], order));
  return numerator;
}

}  // namespace sirena
