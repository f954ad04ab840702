find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(BZip2 REQUIRED)
# iconv is part of glibc, but where GNU libiconv is installed, as in conda, its header takes over.
find_package(Iconv REQUIRED)
pkg_check_modules(LCSK_CODECS REQUIRED IMPORTED_TARGET libisal libdeflate libzstd libxxhash libutf8proc)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(lcsk_io STATIC ${sources})
compile_by_folder(lcsk_io)
make_position_independent(lcsk_io)
target_include_directories(lcsk_io PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(lcsk_io PRIVATE LCSK_VERSION="${PROJECT_VERSION}")
target_link_libraries(lcsk_io
  PUBLIC lcsk::engine fmt::fmt TBB::tbb
  PRIVATE lcsk_hdf5 hwy::hwy ZLIB::ZLIB LibLZMA::LibLZMA BZip2::BZip2 Iconv::Iconv PkgConfig::LCSK_CODECS)

include(report/embed_page.cmake)
embed_report_page(lcsk_io)
