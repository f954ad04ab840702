find_package(fmt REQUIRED)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
find_package(hwy REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(BZip2 REQUIRED)
pkg_check_modules(LCSK_CODECS REQUIRED IMPORTED_TARGET libisal libdeflate libzstd libxxhash)

# Debian's shared HDF5 loads libcurl and some thirty libraries behind it, which makes every start several times slower.
# From the archive beside it the linker takes only what is used.
list(GET HDF5_C_LIBRARIES 0 hdf5_library)
string(REGEX REPLACE "\\.so[.0-9]*$" ".a" hdf5_archive "${hdf5_library}")
add_library(lcsk_hdf5 INTERFACE)
if(LCSK_STATIC_HDF5 AND hdf5_archive MATCHES "hdf5[^/]*\\.a$" AND EXISTS "${hdf5_archive}" AND HDF5_C_LIBRARY_z)
  list(SUBLIST HDF5_C_LIBRARIES 1 -1 hdf5_dependencies)
  target_include_directories(lcsk_hdf5 SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
  target_link_libraries(lcsk_hdf5 INTERFACE ${hdf5_archive} ${hdf5_dependencies})
  target_link_options(lcsk_hdf5 INTERFACE LINKER:--as-needed)
else()
  target_link_libraries(lcsk_hdf5 INTERFACE HDF5::HDF5)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(lcsk_io STATIC ${sources})
compile_by_folder(lcsk_io)
make_position_independent(lcsk_io)
target_include_directories(lcsk_io PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(lcsk_io PRIVATE LCSK_VERSION="${PROJECT_VERSION}")
target_link_libraries(lcsk_io
  PUBLIC lcsk::engine fmt::fmt TBB::tbb
  PRIVATE lcsk_hdf5 hwy::hwy ZLIB::ZLIB LibLZMA::LibLZMA BZip2::BZip2 PkgConfig::LCSK_CODECS)

include(report/embed_page.cmake)
embed_report_page(lcsk_io)
