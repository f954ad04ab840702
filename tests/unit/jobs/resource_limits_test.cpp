#include "jobs/executor/resource_limits.hpp"

#include <boost/test/unit_test.hpp>
#include <cstdlib>

#include "tests/unit/folder.hpp"

namespace lcsk::jobs {

BOOST_AUTO_TEST_CASE(what_others_hold_in_a_cgroup_is_not_ours_but_cached_files_are) {
    for (const char* name : {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"}) ::unsetenv(name);
    const tests::Folder root;
    const auto allowed = [&] { return find_resource_limits({}, root.path()).memory_bytes; };
    root.write("proc/meminfo", "MemAvailable: 900000 kB\n");
    root.write("proc/self/status", "RssAnon:\t 1000 kB\n");

    root.write("proc/self/cgroup", "0::/job\n");
    root.write("sys/fs/cgroup/job/memory.max", "10000000\n");
    root.write("sys/fs/cgroup/job/memory.current", "9024000\n");
    root.write("sys/fs/cgroup/job/memory.stat", "anon 6024000\ninactive_file 2000000\nactive_file 1000000\n");
    BOOST_CHECK_EQUAL(allowed(), 4'500'000U);
    root.write("sys/fs/cgroup/job/memory.high", "4000000\n");
    BOOST_CHECK_EQUAL(allowed(), 0U);

    root.write("proc/self/cgroup", "4:memory:/job\n");
    root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "10000000\n");
    root.write("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "9024000\n");
    root.write("sys/fs/cgroup/memory/job/memory.stat", "inactive_file 5\ntotal_inactive_file 6000000\n");
    BOOST_CHECK_EQUAL(allowed(), 7'200'000U);
}

BOOST_AUTO_TEST_CASE(what_the_caller_holds_comes_off_a_limit_but_not_off_the_free_memory) {
    for (const char* name : {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"}) ::unsetenv(name);
    const tests::Folder root;
    const auto allowed = [&] { return find_resource_limits({}, root.path(), 4'096'000).memory_bytes; };
    root.write("proc/meminfo", "MemAvailable: 2000 kB\n");
    root.write("proc/self/status", "RssAnon:\t 4000 kB\n");
    BOOST_CHECK_EQUAL(allowed(), 1'843'200U);

    root.write("proc/self/cgroup", "0::/job\n");
    root.write("sys/fs/cgroup/job/memory.max", "5096000\n");
    root.write("sys/fs/cgroup/job/memory.current", "4096000\n");
    BOOST_CHECK_EQUAL(allowed(), 900'000U);
}

}  // namespace lcsk::jobs
