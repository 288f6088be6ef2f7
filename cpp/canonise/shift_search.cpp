#include "canonise/shift_search.hpp"

namespace sirena {
namespace {

// A shift is fixed by the images of L independent lines. Each other line is tested as soon as the
// images that it depends on are chosen, which cuts off most of the search.
class Search {
 public:
  Search(const Family& family, Sector sector)
      : family_(family), sector_(sector), reached_(size_t(1) << family.size) {
    const std::vector<Momentum> lines = family.lines_in(sector), chosen = independent(lines);
    Matrix basis{};
    std::ranges::copy(chosen, basis.begin());
    volume_ = determinant(basis, family.loops);
    adjugate_ = adjugate(basis, family.loops);
    for (const Momentum& line : lines) {
      if (std::ranges::count(chosen, line)) continue;
      const Momentum weights = line * adjugate_;
      int last = family.loops - 1;
      while (!weights[last]) --last;
      dependent_[last].push_back(weights);
    }
    for (const Momentum& line : family.lines) {
      int64_t code = 0;
      for (int entry : line) code = code * kBase + entry;
      codes_.push_back(code);
    }
  }

  SectorOrbit run() {
    choose(0, 0);
    return std::move(orbit_);
  }

 private:
  // A momentum as one integer, so that sums of momenta are sums of integers.
  static constexpr int64_t kBase = 1021;

  void choose(int depth, Sector image) {
    if (depth == family_.loops) return accept(image);
    for (int line = 0; line < family_.size; ++line) {
      if (image >> line & 1) continue;
      for (int sign = 1; sign >= (depth ? -1 : 1); sign -= 2) {
        image_codes_[depth] = sign * codes_[line];
        const Sector grown = with_dependent_lines(depth, image | Sector(1) << line);
        if (!grown) continue;
        images_[depth] = sign > 0 ? family_.lines[line] : -family_.lines[line];
        choose(depth + 1, grown);
      }
    }
  }

  Sector with_dependent_lines(int depth, Sector image) const {
    for (const Momentum& weights : dependent_[depth]) {
      int64_t code = 0;
      for (int i = 0; i <= depth; ++i) code += weights[i] * image_codes_[i];
      int line = 0;
      while (line < family_.size && std::abs(code) != std::abs(volume_ * codes_[line])) ++line;
      if (line == family_.size || image >> line & 1) return 0;
      image |= Sector(1) << line;
    }
    return image;
  }

  void accept(Sector image) {
    if (image != sector_ && reached_[image]) return;
    const int volume = determinant(images_, family_.loops);
    // Lines that do not span the loop momenta need no second look.
    if (!volume) reached_[image] = true;
    if (std::abs(volume) != std::abs(volume_)) return;
    Matrix shift = adjugate_ * images_;
    for (Momentum& row : shift) {
      for (int& entry : row) {
        if (entry % volume_) return;
        entry /= volume_;
      }
    }
    // Two momenta could share a code, so the match is confirmed exactly.
    for (const Momentum& line : family_.lines_in(sector_)) {
      const int found = family_.line_of(line * shift);
      if (found < 0 || !(image >> found & 1)) return;
    }
    if (image == sector_) orbit_.automorphisms.push_back(shift);
    // The adjugate is the inverse up to the overall sign.
    if (!reached_[image]) orbit_.members.emplace(image, adjugate(shift, family_.loops));
    reached_[image] = true;
  }

  const Family& family_;
  Sector sector_;
  int volume_;
  Matrix adjugate_, images_{};
  std::array<std::vector<Momentum>, kMaxLoops> dependent_;
  std::vector<int64_t> codes_;
  std::array<int64_t, kMaxLoops> image_codes_{};
  std::vector<char> reached_;
  SectorOrbit orbit_;
};

}  // namespace

SectorOrbit search_shifts(const Family& family, Sector sector) {
  return Search(family, sector).run();
}

}  // namespace sirena
