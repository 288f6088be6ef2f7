#include "eliminate/cut_basis.hpp"

#include "eliminate/sift.hpp"

namespace sirena {
namespace {

std::vector<Member> sorted_members(const Seeding& seeding, const Ordering& ordering,
                                   const SolvedBlock& block, Progress& progress) {
  std::vector<std::pair<Ordering::StemKey, uint32_t>> stems;
  for (const StemColumns& columns : block.stems)
    stems.emplace_back(ordering.stem_key(seeding, columns.stem), stems.size());
  std::ranges::sort(stems);
  Monomials monomials(seeding.family().loops);
  std::vector<Member> members;
  std::vector<std::pair<Ordering::TieKey, Member>> tied;
  for (size_t index = 0; index < stems.size(); ++index) {
    progress.step(index, stems.size());
    const Stem& stem = block.stems[stems[index].second].stem;
    for (uint32_t rank = 0; const Beta& beta : monomials.of_degree(seeding.s(stem.r())))
      tied.push_back({Ordering::tie_key(seeding, stem, beta), {stems[index].second, rank++}});
    if (index + 1 < stems.size() && stems[index + 1].first == stems[index].first) continue;
    std::ranges::sort(tied, [](const auto& x, const auto& y) { return x.first < y.first; });
    for (const auto& [key, member] : tied) members.push_back(member);
    tied.clear();
  }
  return members;
}

// The steps of the kept columns, without the integrals of subsectors and all that only they feed.
class CutSteps {
 public:
  explicit CutSteps(const SolvedBlock& block) : block_(block), numbers_(block.step_runs.kept) {
    for (uint32_t step = 0; step < numbers_.size(); ++step) {
      const size_t before = inputs.items.size();
      for (const Entry& input : block.inputs[step]) {
        if (const uint32_t from = at_position(input.index); from != kZero)
          inputs.items.push_back({input.value, from});
      }
      const bool is_zero = step >= block.step_runs.free && inputs.items.size() == before;
      numbers_[step] = is_zero ? kZero : inputs.size();
      if (!is_zero) inputs.close_row();
    }
  }

  static constexpr uint32_t kZero = UINT32_MAX;
  uint32_t of_node(uint32_t node) const { return at_position(block_.position(node)); }

  Rows<Entry> inputs;

 private:
  uint32_t at_position(uint32_t position) const {
    const uint32_t first = block_.runs.first_column;
    return position < first ? kZero : numbers_[position - first];
  }

  const SolvedBlock& block_;
  std::vector<uint32_t> numbers_;
};

}  // namespace

CutBasis::CutBasis(Bytes payload) {
  PayloadReader reader(payload);
  block = reader.value<int>();
  members = reader.array<Member>();
  basis = reader.array<uint32_t>();
  nodes = reader.array<uint32_t>();
  triangle = {reader.array<uint32_t>(), reader.rows<Entry>()};
}

Payload find_cut_basis(const Seeding& seeding, const Ordering& ordering, const Point& point,
                       const SolvedBlock& block, Progress& progress) {
  progress.part(0, 0.2);
  const std::vector<Member> members = sorted_members(seeding, ordering, block, progress);
  const CutSteps steps(block);
  const uint32_t size = block.step_runs.free;
  const LaneField lanes(point.field.prime());
  Echelon echelon(point, 2 * size);
  WorkRow weights(point.field, steps.inputs.size());
  std::vector<Lanes> values = zeroed<Lanes>(steps.inputs.size());
  std::vector<uint32_t> basis, nodes;

  const auto node_of = [&](uint32_t at) {
    return block.stems[members[at].stem].first + members[at].rank;
  };
  // Values are worked out only as far as they are asked for, since simple integrals come early.
  uint32_t known = 0;
  const auto solve = [&] {
    const std::vector<Lanes> solution = echelon.triangle().generic_solution(lanes, size);
    std::copy_n(solution.begin() + size, size, values.begin());
    known = size;
  };
  const auto value = [&](uint32_t at) {
    progress.step(basis.size(), size);
    const uint32_t step = steps.of_node(node_of(at));
    if (step == CutSteps::kZero || basis.size() == size) return Lanes();
    for (; known <= step; ++known) values[known] = lanes.dot(steps.inputs[known], values.data());
    return values[step];
  };
  const auto add = [&](uint32_t at) {
    weights.add(steps.of_node(node_of(at)), 1);
    weights.drain([&](uint32_t step, uint64_t weight) {
      step < size ? echelon.row.add(size + step, weight) : weights.add(steps.inputs[step], weight);
    });
    if (!echelon.reduce() || !echelon.keep_as(basis.size(), size)) return;
    basis.push_back(at);
    nodes.push_back(node_of(at));
  };
  progress.part(0.2, 1);
  solve();
  sift_in_lanes(lanes, std::views::iota(uint32_t(0), uint32_t(members.size())), solve, value, add);
  SIRENA_REQUIRE(basis.size() == size);

  PayloadWriter writer;
  writer.value(block.index);
  writer.array(members);
  writer.array(basis);
  writer.array(nodes);
  writer.array(echelon.row_of_column);
  writer.rows(std::move(echelon.upper));
  return writer.finish();
}

}  // namespace sirena
