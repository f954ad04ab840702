find_package(Boost REQUIRED COMPONENTS unit_test_framework)
find_package(TBB REQUIRED)

add_library(lcsk_test_main STATIC unit/main.cpp)
target_include_directories(lcsk_test_main PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(lcsk_test_main PUBLIC Boost::unit_test_framework TBB::tbb)
# Boost.Test's macros compile slowly when optimised, and the code under test is in the libraries.
target_compile_options(lcsk_test_main PUBLIC -O1)

# One program for each folder of unit/, linked against the layer of that name.
foreach(layer engine io jobs)
  file(GLOB sources CONFIGURE_DEPENDS unit/${layer}/*.cpp)
  if(sources AND TARGET lcsk_${layer})
    add_executable(${layer}_tests ${sources})
    target_link_libraries(${layer}_tests PRIVATE lcsk_${layer} lcsk_test_main)
    add_test(NAME ${layer} COMMAND ${layer}_tests)
  endif()
endforeach()

# The benchmark builds its own copy of its yardstick. This one holds it to the same warnings and lint as the rest.
add_executable(baseline bench/baseline.cpp)
