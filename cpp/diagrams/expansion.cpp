#include "diagrams/expansion.hpp"

#include <map>
#include <numeric>

#include "canonise/canoniser.hpp"
#include "diagrams/averaging.hpp"

namespace sirena::diagrams {
namespace {

// The sum is averaged whenever it has grown to this, which bounds its memory.
constexpr size_t kAverageAt = threshold(500'000, 50);

using Series = std::vector<Sum>;  // By weight.

Momentum momentum_of(const std::vector<int>& multiples) {
  Momentum momentum{};
  std::copy_n(multiples.begin(), std::min<size_t>(multiples.size(), kMaxLoops), momentum.begin());
  return momentum;
}

class Expander {
 public:
  Expander(const Job& job, Progress& progress)
      : job_(job),
        progress_(progress),
        canoniser_(Symmetries::of(job.lines), false),
        family_(canoniser_.symmetries.family),
        at_(family_.loops, int(job.along_bath.size()), job.symbols),
        one_(at_.one()),
        averager_(at_, family_, job.direction_products, [this] { tick(); }) {}

  std::string run() {
    for (const Diagram& diagram : job_.diagrams) {
      add(diagram);
      if (++done_ == job_.diagrams.size() || expanded_.size() > kAverageAt) average();
    }
    return as_json();
  }

 private:
  void tick() { progress_.step(done_, job_.diagrams.size() + 1); }

  void add(const Diagram& diagram) {
    const auto& [sigma, rows, propagators, numerators] = diagram;
    const Stem stem = route(sigma, rows, propagators);
    Monomial denominators = one_;
    std::copy_n(stem.alpha.begin(), family_.size, &denominators[at_.line(0)]);
    denominators[at_.signature()] = char(stem.sigma);

    Series by_room;
    for (const auto& [products, terms] : numerators) {
      const Sum& image = image_of(products);
      for (size_t term = 0; term + 3 < terms.size(); term += 4) {
        tick();
        const auto coupling = uint32_t(terms[term]);
        const auto room = size_t(terms[term + 1]);
        std::memcpy(&denominators[at_.coupling()], &coupling, sizeof coupling);
        by_room.resize(std::max(by_room.size(), room + 1));
        by_room[room].add_multiple(denominators, number(terms[term + 2], terms[term + 3]), image);
      }
    }

    // Only terms that are even in the frequencies, and in the spatial momenta, survive.
    const Series series = soft_series(propagators, by_room.size());
    std::array<Sum, 4> by_parity;
    for (size_t room = 0; room < by_room.size(); ++room) {
      series[room].for_each([&](MonomialView monomial, const Number& value) {
        by_parity[parity(monomial)].add(monomial, value);
      });
      by_room[room].for_each([&](MonomialView monomial, const Number& value) {
        tick();
        expanded_.add_multiple(monomial, value, by_parity[parity(monomial)]);
        if (expanded_.size() > 4 * kAverageAt) average();
      });
    }
  }

  // Goes on to the solver's own routing, in which diagrams that are alike share their integrals.
  Stem route(int sigma, const Lines& rows, const std::vector<Propagator>& propagators) {
    Stem stem;
    stem.sigma = uint8_t(sigma);
    for (const auto& [line, power, soft_part] : propagators)
      stem.alpha.at(family_.line_of(momentum_of(line))) += int8_t(power);
    const auto [shift, denominators] = canoniser_.representative(stem);
    shift_ = shift ? shift->matrix : identity(family_.loops);
    std::vector<Momentum> momenta;
    for (const std::vector<int>& row : rows) momenta.push_back(momentum_of(row) * shift_);
    if (momenta != momenta_) images_.clear();
    momenta_ = std::move(momenta);
    return denominators;
  }

  int parity(MonomialView monomial) const {
    const auto is_odd = [&](int begin, int end) {
      return std::accumulate(&monomial[begin], &monomial[end], 0) & 1;
    };
    const int middle = at_.along(0, 0);
    return is_odd(at_.frequency(0), middle) + 2 * is_odd(middle, at_.spatial(0, 0));
  }

  Sum image_of(const Product& product) const {
    const Momentum& momentum = momenta_.at(product[0]);
    const int bath = int(momenta_.size()), direction = product[1] - bath - 1;
    if (product[1] < bath) return in_lines(at_, family_, momentum, momenta_[product[1]]);
    Sum sum;
    for (int i = 0; i < at_.loops; ++i) {
      if (!momentum[i]) continue;
      Monomial temporal = one_, spatial = one_;
      temporal[at_.frequency(i)] = 1;
      if (direction >= 0) {
        spatial[at_.along(i, direction)] = 1;
        sum.add(spatial, number(momentum[i]));
        if (job_.along_bath.at(direction) < 0) continue;
        temporal[at_.symbol(job_.along_bath[direction])] = 1;
      }
      sum.add(temporal, number(momentum[i]));
    }
    return sum;
  }

  const Sum& image_of(const std::vector<Product>& products) {
    if (const auto known = images_.find(products); known != images_.end()) return known->second;
    tick();
    if (products.empty()) return images_[products] = Sum(one_);
    Sum sum;
    sum.add_product(image_of(products.back()),
                    image_of(std::vector(products.begin(), products.end() - 1)));
    return images_[products] = std::move(sum);
  }

  // The product of all (1 + Δ/D)^−n. Each division by 1 + Δ/D goes up from the lowest weight.
  Series soft_series(const std::vector<Propagator>& propagators, size_t size) {
    Series series{Sum(one_)};
    series.resize(size);
    for (const auto& [line, power, soft_part] : propagators) {
      Series minus_ratio(size);
      for (const auto& [weight, product, symbol, above, below] : job_.soft_parts.at(soft_part)) {
        if (size_t(weight) >= size) continue;
        Monomial monomial = one_;
        monomial[at_.line(family_.line_of(momentum_of(line) * shift_))] = 1;
        if (symbol >= 0) monomial[at_.symbol(symbol)] = 1;
        minus_ratio[weight].add_multiple(monomial, number(-above, below), image_of(product));
      }
      for (int step = 0; step < power; ++step) {
        for (size_t weight = 1; weight < size; ++weight) {
          for (size_t part = 1; part <= weight; ++part) {
            tick();
            series[weight].add_product(minus_ratio[part], series[weight - part]);
          }
        }
      }
    }
    return series;
  }

  void average() {
    averager_.add_average(without_scaleless(expanded_), averaged_);
    expanded_ = Sum();
  }

  bool is_scaleless(MonomialView monomial) const {
    Stem stem;
    std::copy_n(&monomial[at_.line(0)], family_.size, stem.alpha.begin());
    return canoniser_.symmetries.is_zero(stem.sector());
  }

  Sum without_scaleless(const Sum& terms) const {
    Sum kept;
    terms.for_each([&](MonomialView monomial, const Number& value) {
      if (!is_scaleless(monomial)) kept.add(monomial, value);
    });
    return kept;
  }

  static std::string listed(MonomialView monomial, int begin, int end) {
    std::string text = "[";
    for (int at = begin; at < end; ++at)
      text += (at > begin ? "," : "") + std::to_string(int8_t(monomial[at]));
    return text + "]";
  }

  std::string as_json() const {
    std::unordered_map<std::string, size_t> places;
    std::map<MonomialView, std::string> by_labels;
    std::string integrals, groups;
    const auto next = [](std::string& list) -> std::string& {
      return list.empty() ? list : list += ',';
    };
    averaged_.for_each([&](MonomialView monomial, const Number& value) {
      if (is_scaleless(monomial)) return;
      const auto [place, is_new] =
          places.try_emplace(std::string(monomial.substr(0, at_.partition(0))), places.size());
      if (is_new) {
        next(integrals) += "[" + listed(monomial, at_.line(0), at_.frequency(0)) + "," +
                           listed(monomial, at_.frequency(0), at_.along(0, 0)) + "," +
                           std::to_string(int(monomial[at_.signature()])) + "]";
      }
      next(by_labels[monomial.substr(at_.partition(0))]) += std::to_string(place->second) + ",\"" +
                                                            digits(&value->num, 16) + "/" +
                                                            digits(&value->den, 16) + "\"";
    });
    for (const auto& [labels, terms] : by_labels) {
      uint32_t coupling;
      const int symbols_end = at_.loops + at_.symbols;
      std::memcpy(&coupling, &labels[symbols_end], sizeof coupling);
      next(groups) += "[" + std::to_string(coupling) + "," + listed(labels, 0, at_.loops) + "," +
                      listed(labels, at_.loops, symbols_end) + ",[" + terms + "]]";
    }
    return "[[" + integrals + "],[" + groups + "]]";
  }

  const Job& job_;
  Progress& progress_;
  Canoniser canoniser_;
  const Family& family_;
  const Variables at_;
  const Monomial one_;
  Averager averager_;
  size_t done_ = 0;
  Sum expanded_, averaged_;

  // Of the diagram at hand.
  Matrix shift_{};
  std::vector<Momentum> momenta_;
  std::map<std::vector<Product>, Sum> images_;
};

}  // namespace

std::string expand(const Job& job, Progress& progress) { return Expander(job, progress).run(); }

}  // namespace sirena::diagrams
