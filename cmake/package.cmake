# The Debian package that `./dev package` builds.
set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The lcsk project" CACHE STRING "The package's Maintainer field")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"lcsk compares many sequences with each other by their longest common
subsequence in k-length substrings, and gives the average nucleotide identity
of whole genomes. It stores results in HDF5, and exports tables, distance
matrices and an HTML report. The package also holds the C++ library.")

# Depends is read off the programs. The rest is needed only to link the library, or to follow the tutorial.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libtbb-dev, libhwy-dev, libdivsufsort-dev, libxxhash-dev, pkg-config")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "quicktree, python3-h5py, bash-completion")
if(TARGET lcsk-mpi)
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", openmpi-bin")
endif()
include(CPack)
