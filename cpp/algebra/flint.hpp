// Owning wrappers for the FLINT types that the core uses.
#pragma once

#include <gmp.h>

#include <flint/flint.h>
#include <flint/fmpq.h>
#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_factor.h>
#include <flint/fmpz_poly_q.h>
#include <flint/fmpz_vec.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_vec.h>
#include <flint/ulong_extras.h>
#if __has_include(<flint/nmod.h>)
#include <flint/nmod.h>
#endif

#include <cstring>
#include <string>

namespace sirena {

// Converts to the pointer that FLINT's functions take.
template <class Struct, auto init, auto clear, auto set, auto swap>
class Owned {
 public:
  Owned() { init(&value_); }
  Owned(const Owned& other) : Owned() { set(&value_, &other.value_); }
  Owned(Owned&& other) noexcept : Owned() { swap(&value_, &other.value_); }
  Owned& operator=(Owned other) noexcept {
    swap(&value_, &other.value_);
    return *this;
  }
  ~Owned() { clear(&value_); }
  operator Struct*() { return &value_; }
  operator const Struct*() const { return &value_; }
  Struct* operator->() { return &value_; }
  const Struct* operator->() const { return &value_; }

 private:
  Struct value_;
};

// FLINT's own functions are often static, and so cannot name a type shared between files.
namespace lifetime {
inline void init_integer(fmpz* x) { fmpz_init(x); }
inline void clear_integer(fmpz* x) { fmpz_clear(x); }
inline void set_integer(fmpz* x, const fmpz* y) { fmpz_set(x, y); }
inline void swap_integer(fmpz* x, fmpz* y) { fmpz_swap(x, y); }
inline void init_poly(fmpz_poly_struct* x) { fmpz_poly_init(x); }
inline void clear_poly(fmpz_poly_struct* x) { fmpz_poly_clear(x); }
inline void set_poly(fmpz_poly_struct* x, const fmpz_poly_struct* y) { fmpz_poly_set(x, y); }
inline void swap_poly(fmpz_poly_struct* x, fmpz_poly_struct* y) { fmpz_poly_swap(x, y); }
inline void init_ratio(fmpz_poly_q_struct* x) { fmpz_poly_q_init(x); }
inline void clear_ratio(fmpz_poly_q_struct* x) { fmpz_poly_q_clear(x); }
inline void set_ratio(fmpz_poly_q_struct* x, const fmpz_poly_q_struct* y) { fmpz_poly_q_set(x, y); }
inline void swap_ratio(fmpz_poly_q_struct* x, fmpz_poly_q_struct* y) { fmpz_poly_q_swap(x, y); }
}  // namespace lifetime

using Integer = Owned<fmpz, lifetime::init_integer, lifetime::clear_integer, lifetime::set_integer,
                      lifetime::swap_integer>;
using Polynomial = Owned<fmpz_poly_struct, lifetime::init_poly, lifetime::clear_poly,
                         lifetime::set_poly, lifetime::swap_poly>;
using Ratio = Owned<fmpz_poly_q_struct, lifetime::init_ratio, lifetime::clear_ratio,
                    lifetime::set_ratio, lifetime::swap_ratio>;

inline std::string digits(const fmpz* value, int base = 10) {
  if (base == 10 && fmpz_fits_si(value)) return std::to_string(fmpz_get_si(value));
  std::string text(fmpz_sizeinbase(value, base) + 2, '\0');
  fmpz_get_str(text.data(), base, value);
  text.resize(std::strlen(text.c_str()));
  return text;
}

}  // namespace sirena
