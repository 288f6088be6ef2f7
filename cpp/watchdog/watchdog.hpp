// Ends a process that Python cannot end: a long call of FLINT holds the interpreter's lock, and a
// refused allocation inside FLINT or GMP aborts. engine/sirena/_core.pyi describes the functions.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace sirena::watchdog {

void watch(std::vector<std::string> successor, std::string folder, std::string cancel_file);
void limit_memory(uint64_t bytes, double patience);
void exit_when_refused_memory();

}  // namespace sirena::watchdog
