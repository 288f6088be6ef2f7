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
  Reconstructor(const std::vector<Sample>& samples, const Sample& check)
      : check_(check), check_field_(check.prime) {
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
  const std::string& text(size_t target, uint32_t master, Shortfall& total) {
    const Residues expected = values_in(check_, target, master);
    // Many coefficients are equal, and one that passes the same check is the same function.
    Known& known = known_[expected[0]];
    if (known.tried && known.second_value == expected[1]) return known.text;
    known = {true, expected[1], ""};

    for (size_t k = 0; k < by_prime_.size(); ++k) {
      values_[k].clear();
      for (const Sample* sample : by_prime_[k]) {
        const Residues residues = values_in(*sample, target, master);
        values_[k].insert(values_[k].end(), residues.begin(), residues.end());
      }
    }
    Shortfall shortfall;
    if (fitter_->fit(values_, above_, below_, shortfall) && verify(expected))
      return known.text = factored_text(above_, below_);
    total.first_prime_points |= shortfall.first_prime_points;
    total.further_prime_points =
        std::max(total.further_prime_points, shortfall.further_prime_points);
    return known.text;
  }

 private:
  struct Known {
    bool tried = false;
    uint64_t second_value = 0;
    std::string text;
  };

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
  Field check_field_;
  std::vector<std::vector<const Sample*>> by_prime_;
  std::optional<Fitter> fitter_;
  std::vector<std::vector<uint64_t>> values_;
  Polynomial above_, below_;
  std::unordered_map<uint64_t, Known> known_;
};

// A coefficient can vanish modulo one prime, so the masters of all samples are joined.
std::vector<uint32_t> masters_of(const std::vector<Sample>& samples, const Sample& check,
                                 size_t target) {
  std::vector<uint32_t> masters(check.masters[target].begin(), check.masters[target].end());
  for (const Sample& sample : samples) {
    if (std::ranges::equal(sample.masters[target], masters)) continue;
    std::vector<uint32_t> both;
    std::ranges::set_union(masters, sample.masters[target], std::back_inserter(both));
    masters = std::move(both);
  }
  return masters;
}

}  // namespace

ReconstructOutput reconstruct(const std::vector<Sample>& samples, const Sample& check,
                              const std::optional<RuleTexts>& earlier, size_t share, size_t shares,
                              Progress& progress) {
  Reconstructor reconstructor(samples, check);
  ReconstructOutput output;
  Rows<uint32_t> masters;
  Rows<char> texts;
  for (size_t target = share; target < check.masters.size(); target += shares) {
    for (uint32_t master : masters_of(samples, check, target)) {
      progress.step(target, check.masters.size());
      std::span<const char> text;
      if (earlier) {
        if (const auto entry = find_entry(earlier->masters, masters.size(), master))
          text = earlier->texts[*entry];
      }
      if (text.empty()) text = reconstructor.text(target, master, output.shortfall);
      output.open += text.empty();
      masters.items.push_back(master);
      texts.add_row(text);
    }
    masters.close_row();
  }
  PayloadWriter writer;
  writer.rows(std::move(masters));
  writer.rows(std::move(texts));
  output.payload = writer.finish();
  return output;
}

}  // namespace sirena
