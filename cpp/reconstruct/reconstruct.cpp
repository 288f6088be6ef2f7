#include "reconstruct/reconstruct.hpp"

#include <map>
#include <unordered_map>

#include "algebra/factored.hpp"
#include "algebra/rational_function.hpp"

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

  // Empty if the samples do not suffice. Otherwise the term's value at the first elimination's
  // point is added to `sum`.
  std::string_view text(size_t target, uint32_t master, uint64_t& sum, Shortfall& shortfall) {
    const Residues expected = values_in(check_, target, master);
    // Many coefficients are equal, and one that passes the same check is the same function.
    Known& known = known_[expected[0]];
    if (!known.tried || known.second_value != expected[1]) {
      known = {true, expected[1]};
      fit(target, master, known, shortfall);
    }
    sum = first_field_.reduce(Wide(known.at_first) * first_field_.generic(master) + sum);
    return known.text;
  }

 private:
  struct Known {
    bool tried = false;
    uint64_t second_value = 0;
    uint64_t at_first = 0;  // At the first elimination's point.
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
      const uint64_t above = evaluate(first_field_, reduce(first_field_, above_), first_.d);
      const uint64_t below = evaluate(first_field_, reduce(first_field_, below_), first_.d);
      // A pole there must contradict the first elimination.
      known.at_first = below ? first_field_.multiply(above, first_field_.invert(below))
                             : first_field_.generic(above);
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
                                 size_t target) {
  std::vector<uint32_t> masters;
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
  std::vector<uint64_t> sums;
  for (size_t target = share; target < check.masters.size(); target += shares) {
    const size_t open_before = output.open;
    uint64_t& sum = sums.emplace_back(earlier ? earlier->sums[masters.size()] : 0);
    for (uint32_t master : masters_of(samples, check, target)) {
      progress.step(target, check.masters.size());
      std::span<const char> text;
      if (earlier) {
        if (const auto entry = find_entry(earlier->masters, masters.size(), master))
          text = earlier->texts[*entry];
      }
      if (text.empty()) text = reconstructor.text(target, master, sum, output.shortfall);
      output.open += text.empty();
      masters.items.push_back(master);
      texts.add_row(text);
    }
    output.contradicted += output.open == open_before && sum != first.values[target];
    masters.close_row();
  }
  PayloadWriter writer;
  writer.rows(std::move(masters));
  writer.rows(std::move(texts));
  writer.array(sums);
  output.payload = writer.finish();
  return output;
}

Payload reduce_rules(const std::vector<RuleTexts>& shares, uint64_t prime, Progress& progress) {
  const Field field(prime);
  ModularRulesWriter rules;
  std::unordered_map<std::string_view, ModularRules::Quotient> known;
  std::map<ModularPolynomial, uint32_t> denominators;
  const auto quotient = [&](std::string_view text) {
    if (const auto found = known.find(text); found != known.end()) return found->second;
    const RationalFunction value = RationalFunction::from_canonical_text(std::string(text));
    const auto [below, is_new] =
        denominators.try_emplace(reduce(field, value.value()->den), denominators.size());
    if (below->first.empty()) throw UnluckyPoint();
    if (is_new) rules.add(rules.denominators, below->first);
    const uint32_t above = rules.add(rules.numerators, reduce(field, value.value()->num));
    return known[text] = {above, below->second};
  };
  size_t targets = 0;
  for (const RuleTexts& share : shares) targets += share.masters.size();
  for (size_t target = 0; target < targets; ++target) {
    progress.step(target, targets);
    const RuleTexts& share = shares[target % shares.size()];
    const size_t row = target / shares.size();
    rules.masters.add_row(share.masters[row]);
    for (size_t at = share.masters.starts[row]; at < share.masters.starts[row + 1]; ++at)
      rules.quotients.push_back(quotient({share.texts[at].data(), share.texts[at].size()}));
  }
  return std::move(rules).finish(prime, 0);
}

}  // namespace sirena
