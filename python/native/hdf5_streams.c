// Debian compiles HDF5's archive for programs, which hold their own copies of stdout and stderr. The module holds such
// copies too, and the linker's --wrap sends the archive to them. The module then has an HDF5 of its own, which shares
// no setting with h5py's and brings no libcurl into the wheel.
#include <stdio.h>

extern FILE* __real_stdout;
extern FILE* __real_stderr;
__attribute__((visibility("hidden"))) FILE* __wrap_stdout;
__attribute__((visibility("hidden"))) FILE* __wrap_stderr;

__attribute__((constructor)) static void copy_streams(void) {
    __wrap_stdout = __real_stdout;
    __wrap_stderr = __real_stderr;
}
