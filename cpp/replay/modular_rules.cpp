#include "replay/modular_rules.hpp"

#include "replay/lane_rows.hpp"

namespace sirena {

ModularRules::ModularRules(Bytes payload) {
  PayloadReader reader(payload);
  prime = reader.value<uint64_t>();
  d = reader.value<uint64_t>();
  masters = reader.rows<uint32_t>();
  quotients = reader.array<Quotient>();
  numerators = reader.rows<Entry>();
  denominators = reader.rows<Entry>();
}

uint32_t ModularRulesWriter::add(Rows<Entry>& table, std::span<const uint64_t> polynomial) {
  for (uint32_t power = 0; power < polynomial.size(); ++power) {
    if (polynomial[power]) table.items.push_back({polynomial[power], power});
  }
  table.close_row();
  return table.size() - 1;
}

Payload ModularRulesWriter::finish(uint64_t prime, uint64_t d) && {
  PayloadWriter writer;
  writer.value(prime);
  writer.value(d);
  writer.rows(std::move(masters));
  writer.array(quotients);
  writer.rows(std::move(numerators));
  writer.rows(std::move(denominators));
  return writer.finish();
}

ReplayOutput sample(const ModularRules& rules, uint64_t prime, const Residues& points,
                    std::span<const uint32_t> new_masters, Progress& progress) {
  SIRENA_REQUIRE(prime == rules.prime && new_masters.size() <= rules.masters.size());
  const LaneField field(prime, points);
  const Lanes shift = field.evaluate({-int64_t(rules.d), 0, 1});
  std::vector<Lanes> powers{Lanes::uniform(1)};
  const auto evaluate = [&](std::span<const Entry> polynomial) {
    while (!polynomial.empty() && powers.size() <= polynomial.back().index)
      powers.push_back(field.multiply(powers.back(), shift));
    return field.dot(polynomial, powers.data());
  };
  std::vector<Lanes> inverses, values;
  for (size_t row = 0; row < rules.denominators.size(); ++row)
    inverses.push_back(field.subtract({}, field.solving_factor(evaluate(rules.denominators[row]))));
  values.reserve(rules.quotients.size());
  for (const auto& [numerator, denominator] : rules.quotients)
    values.push_back(field.multiply(evaluate(rules.numerators[numerator]), inverses[denominator]));

  std::vector<LaneSpan> targets;
  for (size_t row = 0; row < rules.masters.size(); ++row) {
    const std::span<const uint32_t> masters = rules.masters[row];
    targets.push_back({masters.data(), values.data() + rules.masters.starts[row], masters.size()});
  }
  if (new_masters.empty()) return write_sample(field, points, targets);
  const size_t count = targets.size() - new_masters.size();
  const uint32_t columns = std::ranges::max(rules.masters.items) + 1;
  MasterExchange exchange(field, std::ranges::max(new_masters) + 1, columns, progress);
  for (size_t at = 0; at < new_masters.size(); ++at)
    exchange.add(targets[count + at], new_masters[at]);
  targets.resize(count);
  for (LaneSpan& target : targets) target = exchange.express(target);
  return write_sample(field, points, targets);
}

}  // namespace sirena
