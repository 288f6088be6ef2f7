#include "eliminate/link.hpp"

#include "eliminate/sift.hpp"

namespace sirena {
namespace {

// Finds the equations that gave no row and still relate free columns. Nearly all follow from the
// rows and the blocks below, and a generic solution shows that without any reduction.
class RelationFinder {
 public:
  RelationFinder(const BlockSystem& system, const SolvedBlocks& below, const Point& point,
                 Circuit& circuit, Progress& progress)
      : system_(system),
        point_(point),
        circuit_(circuit),
        progress_(progress),
        known_(point, circuit.free_columns().size()) {
    for (const SolvedBlock& block : below.all()) {
      const uint32_t* renumbering = below.renumbering(block.index);
      for (size_t index = 0; index < block.relations.size(); ++index) {
        for (const Entry& entry : block.relations[index])
          known_.row.add(renumbering[entry.index], entry.value);
        if (known_.reduce()) known_.keep();
      }
    }
  }

  // Level by level, so that each relation comes from the lowest seeds that give it.
  Rows<Entry> find(std::span<const SeedUse> uses) {
    for (level_ = system_.lowest_level(); level_ <= system_.highest_level(); ++level_) {
      if (free_values_.empty() || relations_.size() > solved_relations_) {
        solve();
      } else {
        circuit_.evaluate_level(free_values_, level_, values_);
      }
      std::vector<EquationId> failing;
      const auto test = [&](const auto&, EquationId equation) {
        if (!is_satisfied(equation)) failing.push_back(equation);
      };
      system_.for_each_symmetry(level_, test);
      system_.for_each_identity(level_, uses, test);
      system_.for_each_rule(level_, test);
      sift(*this, failing);
    }
    return std::move(relations_);
  }

  // What `sift` needs.
  void solve() {
    free_values_ = known_.triangle().generic_solution(point_.field);
    solved_relations_ = relations_.size();
    circuit_.evaluate(free_values_, level_, values_);
  }
  size_t solving_cost() const { return circuit_.evaluation_cost(level_); }
  size_t work() const { return circuit_.work() + known_.row.work; }
  bool is_satisfied(EquationId equation) {
    progress_.step(system_.columns_below(level_), system_.columns());
    system_.generate(equation, terms_);
    return !point_.sum(terms_, values_.data());
  }
  bool add(EquationId equation) {
    circuit_.add_vector(circuit_.add_relation(equation, level_), known_.row);
    std::vector<Entry> relation;
    known_.row.drain([&](uint32_t index, uint64_t value) { relation.push_back({value, index}); });
    known_.row.add(relation);
    if (!known_.reduce()) {
      circuit_.drop_relation();
      return false;
    }
    known_.keep();
    relations_.add_row(relation);
    return true;
  }

 private:
  const BlockSystem& system_;
  const Point& point_;
  Circuit& circuit_;
  Progress& progress_;
  Echelon known_;
  Rows<Entry> relations_;
  int level_ = 0;
  size_t solved_relations_ = 0;  // Those that the values satisfy.
  std::vector<uint64_t> free_values_, values_;
  std::vector<Term> terms_;
};

}  // namespace

LinkOutput link_block(const Seeding& seeding, int block, const Point& point, const Cut& cut,
                      const SolvedBlocks& below, bool with_vectors, Progress& progress) {
  progress.part(0, 0.25);
  const BlockSystem system(seeding, block, true, progress);
  std::optional<Circuit> circuit(std::in_place, system, cut, below, point, block, with_vectors,
                                 progress);

  progress.part(0.25, 0.6);
  Rows<Entry> vectors;
  std::vector<StemColumns> stems;
  for (int level = system.lowest_level(); level <= seeding.kept_level; ++level) {
    for (const BlockSystem::OwnStem& own : system.stems(level)) {
      const uint32_t first = system.first_column() + own.first;
      progress.step(own.first, system.kept_columns());
      if (!own.shift) stems.push_back({own.stem, first});
      for (uint32_t node = first; node < first + own.count; ++node) {
        const auto vector = own.shift ? std::span<const Entry>() : circuit->need(node);
        if (with_vectors) vectors.add_row(vector);
      }
    }
  }
  circuit->close_kept_steps();
  std::ranges::sort(stems, bytes_before, &StemColumns::stem);

  progress.part(0.6, 0.9);
  Rows<Entry> relations =
      RelationFinder(system, below, point, *circuit, progress).find(cut.seed_uses);
  const size_t independent = cut.identity_rows + relations.size();

  PayloadWriter writer;
  writer.value(block);
  writer.value(circuit->runs());
  writer.array(circuit->free_columns());
  writer.array(stems);
  std::move(*circuit).write_steps(writer);
  circuit.reset();
  writer.rows(std::move(relations));
  writer.rows(std::move(vectors));
  return {writer.finish(), independent};
}

}  // namespace sirena
