#include "eliminate/masters.hpp"

#include "eliminate/selector.hpp"
#include "eliminate/sift.hpp"
#include "eliminate/solution.hpp"

namespace sirena {
namespace {

// Both searches offer integrals from the simplest, and skip those that are known to be spanned.
class Search {
 public:
  Search(const Seeding& seeding, const Ordering& ordering, const Point& point,
         const SolvedBlocks& blocks, Selector& selector, Progress& progress)
      : seeding_(seeding),
        ordering_(ordering),
        point_(point),
        blocks_(blocks),
        selector_(selector),
        progress_(progress),
        monomials_(seeding.family().loops) {}

  // A new solution is cheap here, and an integral is offered unless it vanishes in the latest.
  void by_vectors() {
    std::vector<std::tuple<Ordering::StemKey, const SolvedBlock*, uint32_t>> stems;
    for (const SolvedBlock& block : blocks_.all()) {
      for (uint32_t stem = 0; stem < block.stems.size(); ++stem)
        stems.emplace_back(ordering_.stem_key(seeding_, block.stems[stem].stem), &block, stem);
    }
    std::ranges::sort(stems, {}, [](const auto& entry) { return std::get<0>(entry); });
    Solution solution(blocks_, {}, point_, point_.field, progress_);
    solution.reset(selector_.solution_without_masters(point_.field));
    size_t wasted = 0;
    std::vector<Candidate> tied;
    for (size_t index = 0; index < stems.size(); ++index) {
      progress_.step(index, stems.size());
      const auto& [key, block, stem] = stems[index];
      const size_t count = monomials_.of_degree(seeding_.s(block->stems[stem].stem.r())).size();
      for (uint32_t rank = 0; rank < count; ++rank) {
        if (solution({uint32_t(block->index), block->stems[stem].first + rank}))
          tied.push_back(candidate(*block, {stem, rank}));
      }
      if (index + 1 < stems.size() && std::get<0>(stems[index + 1]) == key) continue;
      std::sort(tied.begin(), tied.end());
      for (const Candidate& next : tied) {
        const size_t work = selector_.work();
        if (!solution(next.place) || selector_.offer(next)) continue;
        wasted += selector_.work() - work;
        if (wasted <= selector_.solving_cost() + solution.cost()) continue;
        if (selector_.spans_integrals()) return;
        solution.reset(selector_.solution_without_masters(point_.field));
        wasted = 0;
      }
      tied.clear();
    }
  }

  // Any other integral equals simpler ones of its cut's basis, plus a remainder in the subsectors.
  // It can be a master only if that remainder is new. Eight solutions tell that for a block's
  // integrals until eight remainders are, and so far all blocks advance in one round.
  void by_bases(std::span<const CutBasis> bases) {
    const LaneField lanes(point_.field.prime());
    Solution solution(blocks_, bases, point_, lanes, progress_);
    std::vector<Candidate> of_bases = basis_candidates(bases);
    auto next_of_bases = of_bases.begin();
    std::vector<uint32_t> cursors(bases.size());
    do {
      progress_.stay(double(next_of_bases - of_bases.begin()) / (of_bases.size() + 1.0));
      solution.reset(selector_.solution_without_masters(lanes));
      std::optional<Candidate> last;
      std::vector<std::vector<uint32_t>> found(bases.size());
      const auto at = [&](size_t position, uint32_t member) {
        return candidate(blocks_.all()[position], bases[position].members[member]);
      };
      // In the order by powers, all that a remainder holds is simpler than its integral.
      for (size_t position = 0; position < bases.size() && !ordering_.by_powers; ++position) {
        uint32_t& cursor = cursors[position];
        const CutBasis& basis = bases[position];
        if (cursor == basis.members.size() || (last && *last < at(position, cursor))) continue;
        found[position] = new_remainders(blocks_.all()[position], basis, cursor, lanes,
                                         solution.remainders(position));
        cursor = basis.members.size();
        if (found[position].size() < kLanes) continue;
        cursor = found[position].back() + 1;
        const Candidate eighth = at(position, found[position].back());
        if (!last || eighth < *last) last = eighth;
      }
      std::vector<Candidate> due;
      for (size_t position = 0; position < bases.size(); ++position) {
        for (uint32_t member : found[position] | std::views::reverse) {
          const Candidate next = at(position, member);
          last&&* last < next ? void(cursors[position] = member) : due.push_back(next);
        }
      }
      while (next_of_bases != of_bases.end() && !(last && *last < *next_of_bases))
        due.push_back(*next_of_bases++);
      std::sort(due.begin(), due.end());
      for (const Candidate& next : due) selector_.offer(next);
      if (!last) return;
    } while (!selector_.spans_integrals());
  }

 private:
  Candidate candidate(const SolvedBlock& block, Member member) {
    const auto& [stem, first] = block.stems[member.stem];
    const Beta& beta = monomials_.of_degree(seeding_.s(stem.r()))[member.rank];
    return {ordering_.stem_key(seeding_, stem), Ordering::tie_key(seeding_, stem, beta),
            Place{uint32_t(block.index), first + member.rank}, stem, beta};
  }

  std::vector<Candidate> basis_candidates(std::span<const CutBasis> bases) {
    std::vector<Candidate> all;
    for (const CutBasis& basis : bases) {
      for (uint32_t member : basis.basis) {
        all.push_back(candidate(blocks_[basis.block], basis.members[member]));
        all.back().column = all.size() - 1;
      }
    }
    std::sort(all.begin(), all.end());
    return all;
  }

  // The first members from `cursor` on whose remainders are independent: eight, or else all.
  static std::vector<uint32_t> new_remainders(const SolvedBlock& block, const CutBasis& basis,
                                              uint32_t cursor, const LaneField& lanes,
                                              std::span<const Lanes> remainders) {
    std::vector<uint32_t> found;
    LaneRank rank(lanes);
    for (; cursor < basis.members.size() && !rank.is_full(); ++cursor) {
      const Member member = basis.members[cursor];
      if (rank.add(remainders[block.position(block.stems[member.stem].first + member.rank)]))
        found.push_back(cursor);
    }
    return found;
  }

  const Seeding& seeding_;
  const Ordering& ordering_;
  const Point& point_;
  const SolvedBlocks& blocks_;
  Selector& selector_;
  Progress& progress_;
  Monomials monomials_;
};

}  // namespace

Selection::Selection(Bytes payload) {
  PayloadReader reader(payload);
  exchanges = reader.array<Exchange>();
  imports = reader.array<Place>();
  equations = reader.rows<Term>();
  nodes = reader.array<uint32_t>();
  values = reader.array<uint64_t>();
  prime = reader.value<uint64_t>();
  d = reader.value<uint64_t>();
}

SelectionOutput select_masters(const Seeding& seeding, const Ordering& ordering, const Point& point,
                               const SolvedBlocks& blocks, std::span<const CutBasis> bases,
                               const Request& request, bool by_target, Progress& progress) {
  for (size_t position = 0; position < blocks.all().size(); ++position) {
    const SolvedBlock& block = blocks.all()[position];
    SIRENA_REQUIRE(bases.empty() ? block.has_vectors() || !block.step_runs.kept_columns
                                 : position < bases.size() && bases[position].block == block.index);
  }
  progress.part(0, 0.3);
  Selector selector(point, blocks, bases, Targets(seeding, blocks, request, progress), progress);
  progress.part(0.3, 1);
  Search search(seeding, ordering, point, blocks, selector, progress);
  bases.empty() ? search.by_vectors() : search.by_bases(bases);
  return std::move(selector).finish(seeding.family(), by_target);
}

}  // namespace sirena
