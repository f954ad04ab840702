# A project of its own, since libFuzzer needs Clang and every parser instrumented. `./dev fuzz` builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(lcsk_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(root ${CMAKE_CURRENT_SOURCE_DIR}/../..)

find_package(PkgConfig REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET fmt libhwy libisal liblzma libxxhash libzstd tbb tomlplusplus)

add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined
  -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
include_directories(${root} ${root}/engine/include)
link_libraries(PkgConfig::LIBRARIES BZip2::BZip2)

file(GLOB reader_sources CONFIGURE_DEPENDS ${root}/io/input/*.cpp)
file(GLOB job_sources CONFIGURE_DEPENDS ${root}/jobs/catalog/*.cpp ${root}/jobs/manifest/*.cpp)
add_library(readers STATIC ${reader_sources}
  ${root}/engine/core/buffer.cpp ${root}/engine/core/sequence.cpp ${root}/engine/core/simd.cpp)

add_executable(fuzz_sequences sequences.cpp)
add_executable(fuzz_job job.cpp ${job_sources})
target_link_libraries(fuzz_sequences readers)
target_link_libraries(fuzz_job readers)
