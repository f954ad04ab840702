# Chooses the instruction sets for which every kernel is compiled.
find_package(hwy REQUIRED)

# Processors with SSSE3 but not SSE4 are too rare to be worth compiling every kernel once more, and the kernels keep
# vectors in arrays, which Arm's scalable ones do not allow.
set(skipped_targets "HWY_SSSE3+HWY_SVE+HWY_SVE2+HWY_SVE_256+HWY_SVE2_128")
# Later releases keep adding variants, which no kernel has a use for, so there the wanted ones are named instead.
if(hwy_VERSION VERSION_GREATER_EQUAL 1.1)
  set(skipped_targets "~(HWY_AVX3+HWY_AVX2+HWY_SSE4+HWY_NEON+HWY_NEON_WITHOUT_AES+HWY_EMU128+HWY_SCALAR)")
endif()
add_compile_definitions("HWY_DISABLED_TARGETS=(${skipped_targets})")

# Every Arm processor has NEON, so Highway would leave out the kernels that `simd = "scalar"` asks for.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  add_compile_definitions(HWY_COMPILE_ALL_ATTAINABLE)
endif()
