# A project of its own, since libFuzzer needs Clang and every parser instrumented. `./dev fuzz` builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(lcsk_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(root ${CMAKE_CURRENT_SOURCE_DIR}/../..)

find_package(PkgConfig REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET fmt libhwy libisal liblzma libutf8proc libxxhash libzstd tbb tomlplusplus)

add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined
  -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
include(${root}/cmake/highway.cmake)
include_directories(${root} ${root}/engine/include)

# A manifest is checked against the measures, which bring the whole engine with them.
option(LCSK_UNITY "Compile the files of each folder together" ON)
include(${root}/cmake/unity.cmake)
add_subdirectory(${root}/engine engine)
link_libraries(lcsk::engine PkgConfig::LIBRARIES BZip2::BZip2)

file(GLOB reader_sources CONFIGURE_DEPENDS ${root}/io/input/*.cpp ${root}/io/index/*.cpp
  ${root}/io/base/*.cpp)
file(GLOB job_sources CONFIGURE_DEPENDS ${root}/jobs/catalog/*.cpp ${root}/jobs/manifest/*.cpp
  ${root}/jobs/messages.cpp)
add_library(readers STATIC ${reader_sources})
compile_by_folder(readers)
target_compile_definitions(readers PRIVATE LCSK_VERSION="fuzz")

add_executable(fuzz_sequences sequences.cpp)
add_executable(fuzz_index index.cpp)
add_executable(fuzz_job ${CMAKE_CURRENT_SOURCE_DIR}/job.cpp ${job_sources})
compile_by_folder(fuzz_job)
add_executable(fuzz_quality quality.cpp ${root}/jobs/clustering/quality.cpp ${root}/io/metadata/genome_table.cpp)
target_link_libraries(fuzz_quality readers)
target_link_libraries(fuzz_sequences readers)
target_link_libraries(fuzz_index readers)
target_link_libraries(fuzz_job readers)
