#include "eliminate/block_system.hpp"

namespace sirena {
namespace {

// Marks a piece that still refers to an own stem by its index, before columns are numbered.
// claim_nodes keeps every node below it.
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
      operators_(IbpOperator::basis(seeding.family(), sector_)),
      rules_(TriangleRule::basis(seeding.family(), sector_, operators_)),
      subsectors_(seeding, canoniser_) {
  const Block& block = seeding.symmetries->blocks[block_index];
  const int listed = std::max(seeding.kept_level, seeding.level + seeding.rules_above);
  for (int level = lowest_level(); level <= listed; ++level) {
    for (const Stem& stem : canonical_stems(seeding, canoniser_, block, level)) own_index(stem);
  }
  // The list grows as patterns meet other spellings.
  for (size_t index = 0; index < stems_.size(); ++index) {
    progress.step(index, stems_.size());
    add_patterns(index);
  }
  number_columns();
}

uint32_t BlockSystem::own_index(const Stem& stem) {
  if (const uint32_t* known = own_indices_.find(stem)) return *known;
  const auto [shift, representative] = canoniser_.representative(stem);
  const uint32_t count = canoniser_.monomials.of_degree(seeding_.s(stem.r())).size();
  own_indices_.insert(stem, stems_.size());
  stems_.push_back({stem, representative, shift, uint32_t(stem.level()), 0, count, 0, 0, 0, 0});
  return stems_.size() - 1;
}

void BlockSystem::add_piece(const Stem& stem, int64_t coefficient, int slope, int factor) {
  uint32_t node = Spellings::kZero;
  if (stem.sector() == sector_) {
    node = own_index(stem) | kOwn;
    SIRENA_ASSERT(stems_.size() < kOwn);
  } else if (with_subsectors_) {
    node = subsectors_.add(stem);
  }
  if (node == Spellings::kZero) return;
  pieces_.items.push_back({coefficient, node, slope});
  factors_.push_back(factor);
}

void BlockSystem::add_patterns(size_t index) {
  const OwnStem own = stems_[index];
  const int degree = seeding_.s(own.stem.r());
  const auto add_symmetry = [&](const Shift& shift) {
    add_piece(own.stem, -canoniser_.divisor(own.stem), 0, Monomials::kOne);
    for (const StemTerm& term : canoniser_.expand(shift, own.stem.numerators())) {
      add_piece(own.representative.times(term.stem), term.coefficient, 0, Monomials::kOne);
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
  const auto add_identities = [&](const auto& identities, int monomial_degree) {
    for (const auto& identity : identities) {
      identity.apply(own.stem, scratch_);
      for (const IbpTerm& term : scratch_)
        add_piece(term.stem, term.coefficient, term.slope, term.factor);
      pieces_.close_row();
      patterns_.push_back({nullptr, &canoniser_.monomials.products(monomial_degree)});
    }
  };
  stems_[index].identities = patterns_.size();
  if (!own.shift && seeding_.is_seed(own.stem)) add_identities(operators_, degree);
  stems_[index].rules = patterns_.size();
  if (!own.shift && degree && seeding_.has_rules(own.stem)) add_identities(rules_, degree - 1);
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
    SIRENA_ASSERT(int(own.level) <= highest_level());
    stems_below_.resize(own.level + 1, sorted.size());
    sorted.push_back(own);
  }
  stems_below_.resize(highest_level() + 2, sorted.size());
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
  const uint8_t* factor = factors_.data() + pieces_.starts[equation.pattern];
  const Monomials::Products& products = (*pattern.products)[equation.rank];
  terms.assign(pieces.begin(), pieces.end());
  SIRENA_ASSERT(pieces_.items.size() == factors_.size());
  for (Term& term : terms) term.node += products[*factor++];
}

}  // namespace sirena
