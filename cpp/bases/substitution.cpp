// A rule's coefficients are put over one denominator, and so are all coefficients that a new
// master has in the images. A sum of products is then a sum of products of polynomials, which is
// cancelled once.
#include "bases/substitution.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

namespace sirena {
namespace {

// A bound on the numerator of `value` when it is written over `common`.
double bits_over(const Fraction& value, const Denominator& common) {
  // The two contents' logarithms are rounded up, so their difference may be one too small.
  return norm_bits(value.numerator) + common.bits() - value.denominator.bits() + 1;
}

// The terms of a sum of Laurent series from the leading one through ε^(−1), over an integer.
class SingularPart {
 public:
  SingularPart() { fmpz_one(divisor_); }

  void add(const RationalFunction& left, const RationalFunction& right) {
    const int expected = left.pole_order() + right.pole_order();
    if (expected <= 0) return;
    // The two differ only if a stored text was edited and is no longer canonical.
    const int pole = left.laurent(expected).pole + right.laurent(expected).pole;
    const Laurent &x = left.laurent(pole), &y = right.laurent(pole);
    if (pole > std::ssize(terms_)) terms_.resize(pole);
    fmpz_mul(scale_, x.divisor, y.divisor);
    for (Integer& term : terms_) fmpz_mul(term, term, scale_);
    for (long n = 0; n < pole; ++n) {
      fmpz_zero(product_);
      for (long i = std::max(0L, n + 1 - y.terms->length); i <= n && i < x.terms->length; ++i) {
        fmpz_addmul(product_, x.terms->coeffs + i, y.terms->coeffs + n - i);
      }
      fmpz_addmul(terms_[pole - n - 1], product_, divisor_);
    }
    fmpz_mul(divisor_, divisor_, scale_);
  }

  int pole() const {
    size_t order = terms_.size();
    while (order && fmpz_is_zero(terms_[order - 1])) --order;
    return int(order);
  }

 private:
  std::vector<Integer> terms_;  // From ε^(−1) on.
  Integer divisor_, scale_, product_;
};

}  // namespace

void Substitution::know(std::span<const Term> terms) {
  for (const Term& term : terms) {
    if (term.master >= masters_.size()) masters_.resize(term.master + 1);
  }
}

void Substitution::set_image(size_t master, std::span<const Term> image) {
  know(image);
  masters_.resize(std::max(masters_.size(), master + 1));
  std::vector<ImageTerm>& terms = masters_[master].image.emplace();
  terms.reserve(image.size());  // `uses` points into it.
  for (const Term& term : image) {
    masters_[term.master].uses.push_back(&terms.emplace_back(ImageTerm{term, 0, {}}));
  }
}

Substitution::Sum& Substitution::sum_of(size_t master) {
  size_t& place = masters_[master].sum;
  if (place == kNoSum) {
    if (used_ == sums_.size()) sums_.emplace_back();
    Sum& sum = sums_[place = used_++];
    sum.master = master;
    sum.own = nullptr;
    sum.products.clear();
    sum.in_d = true;
  }
  return sums_[place];
}

std::span<const Substitution::Sum> Substitution::collect(std::span<const Term> rule) {
  know(rule);
  while (used_) masters_[sums_[--used_].master].sum = kNoSum;
  rule_common_.reset();
  replaced_.clear();
  replaced_.reserve(rule.size());  // The sums point into it.
  for (const Term& term : rule) {
    if (auto& image = masters_[term.master].image) {
      RuleTerm& left = replaced_.emplace_back(RuleTerm{term, 0, {}});
      for (ImageTerm& right : *image) {
        Sum& sum = sum_of(right.master);
        sum.products.emplace_back(&left, &right);
        sum.in_d &= left.value && right.value;
      }
    } else {
      Sum& sum = sum_of(term.master);
      sum.own = term.value;
      sum.in_d &= bool(term.value);
    }
  }
  return {sums_.data(), used_};
}

const RationalFunction* Substitution::unchanged(const Sum& sum) {
  if (sum.products.empty()) return sum.own;
  if (sum.own || sum.products.size() > 1) return nullptr;
  const auto [left, right] = sum.products[0];
  return left->value->is_one() ? right->value : right->value->is_one() ? left->value : nullptr;
}

void Substitution::prepare(std::span<const Term> rule) {
  bool adds = false;
  for (const Sum& sum : collect(rule)) {
    if (!sum.in_d || unchanged(sum)) continue;
    adds = true;
    image_denominator(sum.master);
    if (sum.own) sum.own->fraction();
  }
  for (const RuleTerm& term : replaced_) {
    if (adds && term.value) term.value->fraction();
  }
}

Packed Substitution::numerator_over(const Fraction& value, const Denominator& common,
                                    size_t width) {
  return scratch_.times(scratch_.pack(value.numerator, width), common.over(value.denominator));
}

const Denominator& Substitution::rule_denominator() {
  if (rule_common_) return *rule_common_;
  Denominator common;
  for (const RuleTerm& term : replaced_) {
    if (term.value) common.include(term.value->fraction().denominator);
  }
  for (RuleTerm& term : replaced_) {
    if (!term.value) continue;
    const Fraction& value = term.value->fraction();
    term.numerator = unpack(numerator_over(value, common, width_for(bits_over(value, common))));
    term.bits = norm_bits(term.numerator);
  }
  return rule_common_.emplace(std::move(common));
}

const Denominator& Substitution::image_denominator(size_t master) {
  Master& column = masters_[master];
  if (column.common) return *column.common;
  Denominator common;
  for (const ImageTerm* term : column.uses) {
    if (term->value) common.include(term->value->fraction().denominator);
  }
  for (ImageTerm* term : column.uses) {
    if (term->value) term->bits = bits_over(term->value->fraction(), common);
  }
  return column.common.emplace(std::move(common));
}

const Packed& Substitution::packed(ImageTerm& term, size_t width) {
  const auto found = std::ranges::find(term.packed, width, &Packed::width);
  if (found != term.packed.end()) return *found;
  const Denominator& common = *masters_[term.master].common;
  return term.packed.emplace_back(numerator_over(term.value->fraction(), common, width));
}

std::optional<Fraction> Substitution::total(const Sum& sum) {
  Denominator common = rule_denominator();
  common.multiply(image_denominator(sum.master));
  double bits = 0;
  for (const auto& [left, right] : sum.products) bits = std::max(bits, left->bits + right->bits);
  bits += std::log2(sum.products.size() + 1);

  Denominator missing;
  if (sum.own) {
    const Fraction& own = sum.own->fraction();
    missing = common;
    common.include(own.denominator);
    missing = common.over(missing);
    bits = std::max(bits + missing.bits(), bits_over(own, common)) + 1;
  }
  const size_t width = width_for(bits);
  for (const auto& [left, right] : sum.products) {
    products_.add(left->numerator, packed(*right, width));
  }
  Packed numerator = products_.take();
  if (sum.own) {
    products_.add(scratch_.times(std::move(numerator), missing));
    products_.add(numerator_over(sum.own->fraction(), common, width));
    numerator = products_.take();
  }
  if (numerator.limbs.empty()) return std::nullopt;
  return cancelled(numerator, common, scratch_);
}

int Substitution::pole_bound(const Sum& sum) {
  int bound = sum.own ? sum.own->pole_order() : INT_MIN;
  for (const auto& [left, right] : sum.products) {
    bound = std::max(bound, left->value->pole_order() + right->value->pole_order());
  }
  return bound;
}

int Substitution::pole(const Sum& sum) {
  const int bound = pole_bound(sum);
  if (bound <= 0) return 0;
  int highest = sum.own && sum.own->pole_order() == bound;
  for (const auto& [left, right] : sum.products) {
    highest += left->value->pole_order() + right->value->pole_order() == bound;
  }
  if (highest == 1) return bound;  // Nothing can cancel it.
  static const RationalFunction& one =
      *new RationalFunction(Fraction{Denominator().expanded(), {}});
  SingularPart part;
  if (sum.own) part.add(*sum.own, one);
  for (const auto& [left, right] : sum.products) part.add(*left->value, *right->value);
  return part.pole();
}

}  // namespace sirena
