find_package(fmt REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(LCSK_CODECS REQUIRED IMPORTED_TARGET libisal libdeflate libzstd libxxhash)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(lcsk_io STATIC ${sources})
target_include_directories(lcsk_io PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(lcsk_io PRIVATE LCSK_VERSION="${PROJECT_VERSION}")
target_link_libraries(lcsk_io
  PUBLIC lcsk::engine fmt::fmt TBB::tbb
  PRIVATE HDF5::HDF5 ZLIB::ZLIB LibLZMA::LibLZMA BZip2::BZip2 PkgConfig::LCSK_CODECS)
