// What the core assumes of itself. The checking build (scripts/check-core) asserts every such
// assumption, and shrinks the thresholds so that small systems cross them all.
#pragma once

#include <stdexcept>
#include <string>

namespace sirena {

#ifdef SIRENA_CHECKING
constexpr bool kChecking = true;
#else
constexpr bool kChecking = false;
#endif

// A threshold that affects speed alone.
template <class T>
constexpr T threshold(T usual, T when_checking) {
  return kChecking ? when_checking : usual;
}

// A fault in the core, and never in its input.
struct InternalError : std::logic_error {
  using std::logic_error::logic_error;
};

[[noreturn, gnu::cold]] inline void broken(const char* invariant, const char* file, int line) {
  const std::string path = file;
  throw InternalError(path.substr(path.rfind('/') + 1) + ":" + std::to_string(line) +
                      ": this does not hold: " + invariant);
}

}  // namespace sirena

// Checked in every build.
#define SIRENA_REQUIRE(invariant) \
  ((invariant) ? void() : ::sirena::broken(#invariant, __FILE__, __LINE__))
// Checked in the checking build alone, because it stands in a hot loop.
#define SIRENA_ASSERT(invariant) (::sirena::kChecking ? SIRENA_REQUIRE(invariant) : void())
