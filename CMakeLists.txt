cmake_minimum_required(VERSION 3.22)
# C is enabled because FindHDF5 probes with the C compiler.
project(lcsk VERSION 0.1.0 DESCRIPTION "Exact all-against-all LCSk of genomes" LANGUAGES C CXX)

option(LCSK_PROGRAMS "Build the programs; without them only the engine library is built" ${PROJECT_IS_TOP_LEVEL})
option(LCSK_MPI "Build lcsk-mpi where MPI is found" ON)
option(LCSK_PYTHON "Build the Python module, which needs nanobind" OFF)
option(LCSK_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(LCSK_STATIC_HDF5 "Link HDF5 statically where its archive is found, for a faster start" ON)
option(LCSK_UNITY "Compile the files of each folder together, which halves a full build" ON)
option(LCSK_TESTS "Build the tests" OFF)
option(LCSK_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# A project that fetches this one often sets no build type, and should not get an unoptimised engine for that.
add_compile_options($<$<CONFIG:>:-O3>)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${LCSK_WERROR}>:-Werror>)

# Processors with SSSE3 but not SSE4 are too rare to be worth compiling every kernel once more, and the kernels keep
# vectors in arrays, which Arm's scalable ones do not allow.
add_compile_definitions("HWY_DISABLED_TARGETS=(HWY_SSSE3+HWY_SVE+HWY_SVE2+HWY_SVE_256+HWY_SVE2_128)")

include(GNUInstallDirs)
include(cmake/unity.cmake)
include(cmake/requirements.cmake)
find_package(PkgConfig REQUIRED)

# The libraries also go into the Python module. Nobody replaces their functions, so those may still be inlined.
function(make_position_independent target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
endfunction()

add_subdirectory(engine)
if(LCSK_PROGRAMS)
  include(cmake/hdf5.cmake)
  add_subdirectory(io)
  add_subdirectory(jobs)
  if(LCSK_MPI)
    add_subdirectory(cluster)
  endif()
  if(LCSK_PYTHON)
    add_subdirectory(python)
  endif()
endif()
if(LCSK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LCSK_INSTALL)
  include(cmake/install.cmake)
endif()
if(LCSK_INSTALL AND LCSK_PROGRAMS AND PROJECT_IS_TOP_LEVEL)
  include(cmake/package.cmake)
endif()
