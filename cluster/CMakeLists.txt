set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  message(STATUS "No MPI was found, so lcsk-mpi will not be built")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(lcsk-mpi ${sources})
compile_by_folder(lcsk-mpi)
target_link_libraries(lcsk-mpi PRIVATE lcsk_jobs MPI::MPI_CXX)

include(GNUInstallDirs)
install(TARGETS lcsk-mpi)
