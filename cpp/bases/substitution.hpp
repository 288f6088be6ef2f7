// A change of basis: some masters have images, which take their places in a rule.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "algebra/rational_function.hpp"
#include "bases/packed.hpp"

namespace sirena {

// Masters are numbered by the caller, who also keeps all coefficients alive.
class Substitution {
 public:
  struct Term {
    size_t master;
    const RationalFunction* value;  // Null if it is not in Q(d). Never zero.
  };

 private:
  // A value's numerator when it is written over a common denominator.
  struct ImageTerm : Term {
    double bits = 0;
    std::vector<Packed> packed;  // One for each width that was needed.
  };
  struct RuleTerm : Term {
    double bits = 0;
    Polynomial numerator;
  };

 public:
  // The coefficient of one new master in a rule, as a sum that is not yet worked out.
  struct Sum {
    size_t master;
    const RationalFunction* own;  // The rule's coefficient of that master, if it has one.
    std::vector<std::pair<RuleTerm*, ImageTerm*>> products;
    bool in_d;  // The functions below take only a sum whose parts are all in Q(d).
  };

  // All images come before the first rule.
  void set_image(size_t master, std::span<const Term> image);

  // The sums of a rule. They are valid until the next call.
  std::span<const Sum> collect(std::span<const Term> rule);

  // The existing coefficient that the sum plainly equals, or null.
  static const RationalFunction* unchanged(const Sum& sum);
  // Derives the Fractions that the rule's totals need. `unchanged` and `total` then only read the
  // coefficients, so several threads may share those, each with a Substitution of its own.
  void prepare(std::span<const Term> rule);
  // The sum in lowest terms, unless it is zero.
  std::optional<Fraction> total(const Sum& sum);
  // No part of the sum has a higher pole at d = 3.
  static int pole_bound(const Sum& sum);
  // The order of the sum's pole, or 0 if it has none. It needs only the parts' first terms in ε.
  static int pole(const Sum& sum);

 private:
  static constexpr size_t kNoSum = -1;

  struct Master {
    std::optional<std::vector<ImageTerm>> image;
    std::vector<ImageTerm*> uses;       // Its terms in the images.
    std::optional<Denominator> common;  // Of those terms.
    size_t sum = kNoSum;                // Its place in `sums_`.
  };

  void know(std::span<const Term> terms);
  Sum& sum_of(size_t master);
  const Denominator& rule_denominator();
  const Denominator& image_denominator(size_t master);
  const Packed& packed(ImageTerm& term, size_t width);
  Packed numerator_over(const Fraction& value, const Denominator& common, size_t width);

  std::vector<Master> masters_;
  // Of the present rule. Sums beyond `used_` are kept for their memory.
  std::vector<RuleTerm> replaced_;
  std::optional<Denominator> rule_common_;
  std::vector<Sum> sums_;
  size_t used_ = 0;
  PackedSum products_, scratch_;
};

}  // namespace sirena
