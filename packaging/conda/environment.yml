# The compilers and libraries of `./dev test-conda`. The lower bounds keep the solver from settling for old releases.
channels:
  - conda-forge
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - cli11 >=2.5
  - fmt >=12
  - hdf5 >=2 nompi*
  - libhwy >=1.3
  - mpich
  - tbb-devel >=2022
  - tomlplusplus
  - bzip2
  - isa-l
  - libdeflate
  - liblzma-devel
  - xxhash
  - zlib
  - zstd
  - libboost-devel
  - python
  - nanobind
  - biopython
  - h5py
  - pandas
  - pytest
