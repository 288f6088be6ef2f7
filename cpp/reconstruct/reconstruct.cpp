#include "reconstruct/reconstruct.hpp"

#include <unordered_map>

#include "algebra/factored.hpp"

namespace sirena {
namespace {

// A wrong fraction passes one point with a chance of about its degree over 2^50.
constexpr int kCheckedPoints = 2;

std::optional<size_t> find_entry(const RowsView<uint32_t>& masters, size_t row, uint32_t master) {
  const std::span<const uint32_t> listed = masters[row];
  const auto found = std::ranges::lower_bound(listed, master);
  if (found == listed.end() || *found != master) return std::nullopt;
  return masters.starts[row] + (found - listed.begin());
}

Residues values_in(const Sample& sample, size_t target, uint32_t master) {
  const std::optional<size_t> entry = find_entry(sample.masters, target, master);
  return entry ? sample.values[*entry] : Residues{};
}

class Reconstructor {
 public:
  Reconstructor(const std::vector<Sample>& samples, const Sample& check, const Selection& first)
      : check_(check), first_(first), check_field_(check.prime), first_field_(first.prime) {
    for (const Sample& sample : samples) {
      if (sample.prime == check.prime) throw std::invalid_argument("the check needs a fresh prime");
      const auto same = std::ranges::find(by_prime_, sample.prime,
                                          [](const auto& group) { return group[0]->prime; });
      (same == by_prime_.end() ? by_prime_.emplace_back() : *same).push_back(&sample);
    }
    std::vector<Interpolator> interpolators;
    for (const auto& group : by_prime_) {
      std::vector<uint64_t> points;
      for (const Sample* sample : group)
        points.insert(points.end(), sample->points.begin(), sample->points.end());
      interpolators.emplace_back(group[0]->prime, points);
    }
    fitter_.emplace(std::move(interpolators));
    values_.resize(by_prime_.size());
  }

  // Empty if the samples do not suffice.
  std::string_view text(size_t target, uint32_t master, ReconstructOutput& output) {
    const Residues expected = values_in(check_, target, master);
    // Many coefficients are equal, and one that passes the same check is the same function.
    Known& known = known_[expected[0]];
    if (!known.tried || known.second_value != expected[1]) {
      known = {true, expected[1]};
      fit(target, master, known, output.shortfall);
    }
    if (known.text.empty()) return {};
    const std::span<const Entry> rule = first_.rules[target];
    const auto found = std::ranges::lower_bound(rule, master, std::greater(),
                                                [](const Entry& entry) { return entry.index; });
    const uint64_t value = found != rule.end() && found->index == master ? found->value : 0;
    output.contradicted += known.above != first_field_.multiply(known.below, value);
    return known.text;
  }

 private:
  struct Known {
    bool tried = false;
    uint64_t second_value = 0;
    uint64_t above = 0, below = 0;  // At the first elimination's point.
    std::string text{};
  };

  void fit(size_t target, uint32_t master, Known& known, Shortfall& total) {
    for (size_t k = 0; k < by_prime_.size(); ++k) {
      values_[k].clear();
      for (const Sample* sample : by_prime_[k]) {
        const Residues residues = values_in(*sample, target, master);
        values_[k].insert(values_[k].end(), residues.begin(), residues.end());
      }
    }
    Shortfall shortfall;
    if (fitter_->fit(values_, above_, below_, shortfall) &&
        verify(values_in(check_, target, master))) {
      known.text = factored_text(above_, below_);
      known.above = evaluate(first_field_, reduce(first_field_, above_), first_.d);
      known.below = evaluate(first_field_, reduce(first_field_, below_), first_.d);
      return;
    }
    total.first_prime_points |= shortfall.first_prime_points;
    total.further_prime_points =
        std::max(total.further_prime_points, shortfall.further_prime_points);
  }

  bool verify(const Residues& expected) const {
    const ModularPolynomial above = reduce(check_field_, above_),
                            below = reduce(check_field_, below_);
    for (int k = 0; k < kCheckedPoints; ++k) {
      const uint64_t divisor = evaluate(check_field_, below, check_.points[k]);
      if (!divisor || evaluate(check_field_, above, check_.points[k]) !=
                          check_field_.multiply(divisor, expected[k]))
        return false;
    }
    return true;
  }

  const Sample& check_;
  const Selection& first_;
  Field check_field_, first_field_;
  std::vector<std::vector<const Sample*>> by_prime_;
  std::optional<Fitter> fitter_;
  std::vector<std::vector<uint64_t>> values_;
  Polynomial above_, below_;
  std::unordered_map<uint64_t, Known> known_;
};

// A coefficient can vanish modulo one prime, so the masters of all samples are joined.
std::vector<uint32_t> masters_of(const std::vector<Sample>& samples, const Sample& check,
                                 const Selection& first, size_t target) {
  std::vector<uint32_t> masters;
  for (const Entry& entry : first.rules[target]) masters.push_back(entry.index);
  std::ranges::reverse(masters);
  const auto join = [&](const Sample& sample) {
    const std::span<const uint32_t> listed = sample.masters[target];
    SIRENA_ASSERT(std::ranges::is_sorted(listed));
    if (std::ranges::includes(masters, listed)) return;
    std::vector<uint32_t> both;
    std::ranges::set_union(masters, listed, std::back_inserter(both));
    masters = std::move(both);
  };
  join(check);
  std::ranges::for_each(samples, join);
  return masters;
}

}  // namespace

ReconstructOutput reconstruct(const std::vector<Sample>& samples, const Sample& check,
                              const Selection& first, const std::optional<RuleTexts>& earlier,
                              size_t share, size_t shares, Progress& progress) {
  Reconstructor reconstructor(samples, check, first);
  ReconstructOutput output;
  Rows<uint32_t> masters;
  Rows<char> texts;
  for (size_t target = share; target < check.masters.size(); target += shares) {
    const size_t open_before = output.open;
    for (uint32_t master : masters_of(samples, check, first, target)) {
      progress.step(target, check.masters.size());
      std::span<const char> text;
      if (earlier) {
        if (const auto entry = find_entry(earlier->masters, masters.size(), master))
          text = earlier->texts[*entry];
      }
      if (text.empty()) text = reconstructor.text(target, master, output);
      output.open += text.empty();
      masters.items.push_back(master);
      texts.add_row(text);
    }
    if (output.open > open_before) output.open_targets.push_back(target);
    masters.close_row();
  }
  PayloadWriter writer;
  writer.rows(std::move(masters));
  writer.rows(std::move(texts));
  output.payload = writer.finish();
  return output;
}

}  // namespace sirena
