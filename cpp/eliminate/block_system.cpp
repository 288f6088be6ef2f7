#include "eliminate/block_system.hpp"

namespace sirena {
namespace {

// Marks a piece that still refers to an own stem by its index, before columns are numbered.
constexpr uint32_t kOwn = uint32_t(1) << 31;

// The level must come first. The rest of the order was chosen by measuring the rows' lengths.
auto elimination_key(const BlockSystem::OwnStem& own) {
  Stem raised = own.stem;
  for (int8_t& power : raised.alpha) power ^= INT8_MIN;
  return std::tuple(own.level, own.representative.rank(), own.representative.sigma,
                    own.shift != nullptr, own.stem.r(), raised.rank(), own.stem.sigma);
}

}  // namespace

BlockSystem::BlockSystem(const Seeding& seeding, int block_index, bool with_subsectors,
                         Progress& progress)
    : seeding_(seeding),
      canoniser_(*seeding.symmetries, seeding.inverse_signatures),
      sector_(seeding.symmetries->blocks.at(block_index).sector),
      with_subsectors_(with_subsectors),
      subsectors_(seeding, canoniser_) {
  const Block& block = seeding.symmetries->blocks[block_index];
  for (int level = std::popcount(sector_); level <= seeding.level + 1; ++level) {
    for (const Stem& stem : canonical_stems(seeding, canoniser_, block, level)) own_index(stem);
  }
  const std::vector<IbpOperator> operators = IbpOperator::basis(seeding.family(), sector_);
  // The list grows as patterns meet other spellings.
  for (size_t index = 0; index < stems_.size(); ++index) {
    progress.step(index, stems_.size());
    add_patterns(index, operators);
  }
  number_columns();
}

uint32_t BlockSystem::own_index(const Stem& stem) {
  if (const uint32_t* known = own_indices_.find(stem)) return *known;
  const auto [shift, representative] = canoniser_.representative(stem);
  const uint32_t count = canoniser_.monomials.of_degree(seeding_.s(stem.r())).size();
  own_indices_.insert(stem, stems_.size());
  stems_.push_back({stem, representative, shift, uint32_t(stem.level()), 0, count, 0, 0, 0});
  return stems_.size() - 1;
}

void BlockSystem::add_piece(const Stem& stem, int64_t coefficient, int slope, int pair) {
  uint32_t node = Spellings::kZero;
  if (stem.sector() == sector_) {
    node = own_index(stem) | kOwn;
  } else if (with_subsectors_) {
    node = subsectors_.add(stem);
  }
  if (node == Spellings::kZero) return;
  pieces_.items.push_back({coefficient, node, slope});
  pairs_.push_back(pair);
}

void BlockSystem::add_patterns(size_t index, const std::vector<IbpOperator>& operators) {
  const OwnStem own = stems_[index];
  const int degree = seeding_.s(own.stem.r());
  const auto add_symmetry = [&](const Shift& shift) {
    add_piece(own.stem, -canoniser_.divisor(own.stem), 0, IbpTerm::kNoPair);
    for (const StemTerm& term : canoniser_.expand(shift, own.stem.numerators())) {
      add_piece(own.representative.times(term.stem), term.coefficient, 0, IbpTerm::kNoPair);
    }
    pieces_.close_row();
    patterns_.push_back({&canoniser_.expand_temporal(shift, degree), nullptr});
  };
  stems_[index].symmetries = patterns_.size();
  if (own.shift) {
    add_symmetry(*own.shift);
  } else {
    for (const Shift* shift : canoniser_.stabiliser(own.representative)) add_symmetry(*shift);
  }
  stems_[index].identities = patterns_.size();
  if (!own.shift && seeding_.is_seed(own.stem)) {
    for (const IbpOperator& ibp : operators) {
      ibp.apply(own.stem, scratch_);
      for (const IbpTerm& term : scratch_)
        add_piece(term.stem, term.coefficient, term.slope, term.pair);
      pieces_.close_row();
      patterns_.push_back({nullptr, canoniser_.monomials.times_pairs(degree).data()});
    }
  }
  stems_[index].end = patterns_.size();
}

void BlockSystem::number_columns() {
  std::vector<std::pair<decltype(elimination_key(stems_[0])), uint32_t>> order;
  for (const OwnStem& own : stems_) order.emplace_back(elimination_key(own), order.size());
  std::ranges::sort(order);
  std::vector<OwnStem> sorted;
  sorted.reserve(stems_.size());
  for (const auto& [key, index] : order) {
    OwnStem& own = stems_[index];
    own.first = claim_nodes(columns_, own.count);
    if (own.stem.level() <= seeding_.kept_level) kept_columns_ = columns_;
    sorted.push_back(own);
  }
  for (size_t at = 0; at < pieces_.items.size(); ++at) {
    uint32_t& node = pieces_.items[at].node;
    if (node & kOwn) node = first_column() + stems_[node ^ kOwn].first;
  }
  stems_ = std::move(sorted);
}

void BlockSystem::generate(EquationId equation, std::vector<Term>& terms) const {
  const Pattern& pattern = patterns_[equation.pattern];
  const std::span<const Term> pieces = pieces_[equation.pattern];
  if (pattern.temporal) {
    terms.assign(1, {pieces[0].coefficient, pieces[0].node + equation.rank});
    append_product(pieces.subspan(1), (*pattern.temporal)[equation.rank], terms);
    return;
  }
  const int8_t* pair = pairs_.data() + pieces_.starts[equation.pattern];
  const auto& times_pair = pattern.times_pairs[equation.rank];
  terms.assign(pieces.begin(), pieces.end());
  for (Term& term : terms) {
    term.node += *pair == IbpTerm::kNoPair ? equation.rank : times_pair[*pair];
    ++pair;
  }
}

}  // namespace sirena
