cmake_minimum_required(VERSION 3.22)
# C is enabled because FindHDF5 probes with the C compiler.
project(lcsk VERSION 0.1.0 DESCRIPTION "Exact all-against-all LCSk of genomes" LANGUAGES C CXX)

option(LCSK_PROGRAMS "Build the programs; without them only the engine library is built" ${PROJECT_IS_TOP_LEVEL})
option(LCSK_MPI "Build lcsk-mpi where MPI is found" ON)
option(LCSK_STATIC_HDF5 "Link HDF5 statically where its archive is found, for a faster start" ON)
option(LCSK_TESTS "Build the tests" OFF)
option(LCSK_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${LCSK_WERROR}>:-Werror>)

find_package(PkgConfig REQUIRED)

add_subdirectory(engine)
if(LCSK_PROGRAMS)
  add_subdirectory(io)
  add_subdirectory(jobs)
endif()
if(LCSK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
