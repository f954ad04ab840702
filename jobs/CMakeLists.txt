find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp)
add_library(lcsk_jobs STATIC ${sources})
compile_by_folder(lcsk_jobs)
make_position_independent(lcsk_jobs)
target_link_libraries(lcsk_jobs PUBLIC lcsk_io PRIVATE CLI11::CLI11 tomlplusplus::tomlplusplus)

add_executable(lcsk main.cpp)
target_link_libraries(lcsk PRIVATE lcsk_jobs)
