cmake_minimum_required(VERSION 3.18...3.30)
project(sirena_core LANGUAGES CXX)

option(SIRENA_WERROR "Treat warnings as errors" OFF)
option(SIRENA_CHECKING "Assert every invariant, and shrink the thresholds" OFF)
option(SIRENA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
# python-flint loads a FLINT of its own into the same process.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

find_path(FLINT_INCLUDE_DIR flint/fmpz_poly_q.h HINTS $ENV{CONDA_PREFIX}/include)
find_library(FLINT_LIBRARY flint HINTS $ENV{CONDA_PREFIX}/lib)
find_library(GMP_LIBRARY gmp HINTS $ENV{CONDA_PREFIX}/lib)
if(NOT FLINT_INCLUDE_DIR OR NOT FLINT_LIBRARY OR NOT GMP_LIBRARY)
  message(FATAL_ERROR "FLINT 2.8 or later was not found. Install libflint-dev (Debian, Ubuntu), "
                      "flint-devel (Fedora) or libflint (conda-forge), or set CMAKE_PREFIX_PATH.")
endif()

pybind11_add_module(_core NO_EXTRAS bindings.cpp)
# Each folder compiles as one unit: reading the standard headers is most of a small file's cost.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(FOLDER eliminate replay canonise reconstruct algebra bases diagrams watchdog)
  file(GLOB SOURCES CONFIGURE_DEPENDS ${FOLDER}/*.cpp)
  target_sources(_core PRIVATE ${SOURCES})
  set_source_files_properties(${SOURCES} PROPERTIES UNITY_GROUP ${FOLDER})
endforeach()
target_include_directories(_core PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(_core SYSTEM PRIVATE ${FLINT_INCLUDE_DIR})
target_link_libraries(_core PRIVATE ${FLINT_LIBRARY} ${GMP_LIBRARY})
# Modular products in doubles are exact only if the compiler fuses nothing by itself.
target_compile_options(_core PRIVATE -Wall -Wextra -ffp-contract=off)
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(SIRENA_WERROR)
  target_compile_options(_core PRIVATE -Werror)
endif()
if(SIRENA_CHECKING)
  target_compile_definitions(_core PRIVATE SIRENA_CHECKING _GLIBCXX_ASSERTIONS)
endif()
if(SIRENA_SANITIZE)
  set(SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  target_compile_options(_core PRIVATE ${SANITIZERS} -g)
  target_link_options(_core PRIVATE ${SANITIZERS})
endif()

install(TARGETS _core DESTINATION sirena)
