// Equations in half the bytes. They are most of what a run keeps on disk.
#pragma once

#include "eliminate/term.hpp"
#include "support/payload.hpp"

namespace sirena {

class PackedEquations {
  // Nearly every term's numbers fit here. Any other term is kept whole, and `node` says where.
  struct Packed {
    uint32_t node;
    int32_t coefficient : 24, slope : 8;
  };
  static constexpr int64_t kLimit = threshold(1 << 23, 4);
  static constexpr int kWhole = -128;

 public:
  class Writer {
   public:
    void add_row(std::span<const Term> terms) {
      for (const Term& term : terms) {
        if (term.coefficient > -kLimit && term.coefficient < kLimit &&
            std::abs(term.slope) < -kWhole) {
          rows_.items.push_back({term.node, int32_t(term.coefficient), term.slope});
        } else {
          rows_.items.push_back({uint32_t(whole_.size()), 0, kWhole});
          whole_.push_back(term);
        }
      }
      rows_.close_row();
    }
    void finish(PayloadWriter& writer) && {
      writer.rows(std::move(rows_));
      writer.array(whole_.span());
    }

   private:
    Rows<Packed> rows_;
    Array<Term> whole_;
  };

  PackedEquations() = default;
  explicit PackedEquations(PayloadReader& reader)
      : rows_(reader.rows<Packed>()), whole_(reader.array<Term>()) {}

  size_t size() const { return rows_.size(); }
  size_t terms_before(size_t row) const { return rows_.starts[row]; }
  // The result is valid until the next call.
  std::span<const Term> operator[](size_t row) const {
    terms_.resize(rows_[row].size());
    std::ranges::transform(rows_[row], terms_.begin(), [&](const Packed& term) {
      return term.slope == kWhole ? whole_[term.node]
                                  : Term{term.coefficient, term.node, term.slope};
    });
    return terms_;
  }

 private:
  RowsView<Packed> rows_;
  std::span<const Term> whole_;
  mutable std::vector<Term> terms_;
};

}  // namespace sirena
