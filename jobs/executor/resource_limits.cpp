#include "jobs/executor/resource_limits.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sched.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "io/base/error.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

// The leading number, or none for "max", "-1" and 0, which all mean no limit.
std::optional<std::uint64_t> parse_limit(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    std::uint64_t value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value > 0 ? std::optional(value) : std::nullopt;
}

// What follows `label` on the first line that starts with it.
std::string read_field(const fs::path& path, std::string_view label = "") {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with(label)) return line.substr(label.size());
    }
    return "";
}

std::optional<std::uint64_t> from_environment(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? std::nullopt : parse_limit(value);
}

void lower(std::uint64_t& value, std::optional<std::uint64_t> limit) {
    value = std::min(value, limit.value_or(value));
}

// The process's cgroup and all above it, in version 2 and under version 1's `controller`. Any may set the limit.
std::vector<fs::path> cgroup_folders(const fs::path& root, const std::string& controller) {
    std::vector<fs::path> folders;
    std::ifstream file(root / "proc/self/cgroup");
    for (std::string line; std::getline(file, line);) {
        const std::size_t first = line.find(':');
        const std::size_t second = line.find(':', first + 1);
        if (second == std::string::npos) continue;
        const std::string controllers = fmt::format(",{},", line.substr(first + 1, second - first - 1));
        const bool unified = second == first + 1;
        if (!unified && controllers.find(fmt::format(",{},", controller)) == std::string::npos) continue;
        fs::path folder = root / "sys/fs/cgroup" / (unified ? "" : controller);
        folders.push_back(folder);
        for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path())
            folders.push_back(folder /= part);
    }
    return folders;
}

std::optional<std::uint64_t> whole_cores(std::string_view quota_text, std::string_view period_text) {
    const std::optional<std::uint64_t> quota = parse_limit(quota_text);
    const std::optional<std::uint64_t> period = parse_limit(period_text);
    return quota && period ? std::optional((*quota + *period - 1) / *period) : std::nullopt;
}

std::uint64_t node_thread_limit(const fs::path& root) {
    std::uint64_t threads = UINT32_MAX;
    for (const fs::path& folder : cgroup_folders(root, "cpu")) {
        const std::string both = read_field(folder / "cpu.max");
        lower(threads, whole_cores(both, both.substr(both.find(' ') + 1)));
        lower(threads, whole_cores(read_field(folder / "cpu.cfs_quota_us"), read_field(folder / "cpu.cfs_period_us")));
    }
    lower(threads, from_environment("SLURM_CPUS_ON_NODE"));
    return threads;
}

unsigned allowed_threads(const fs::path& root, const Neighbours& neighbours) {
    std::uint64_t threads =
        std::min(node_thread_limit(root) / neighbours.on_node, std::uint64_t{bound_cores()} / neighbours.on_same_cores);
    lower(threads, from_environment("SLURM_CPUS_PER_TASK"));
    return std::max(static_cast<unsigned>(threads), 1U);
}

// What other processes hold in a cgroup. Cached files are charged to it too, but give way when room is needed.
std::uint64_t used_by_others(const fs::path& root, const fs::path& cgroup) {
    const auto number = [](const fs::path& path, const std::string& label = "") {
        return parse_limit(read_field(path, label)).value_or(0);
    };
    const std::uint64_t used = std::max(number(cgroup / "memory.current"), number(cgroup / "memory.usage_in_bytes"));
    std::uint64_t available = number(root / "proc/self/status", "RssAnon:") << 10;
    // Version 1 counts the cgroups below only in the fields that start with "total_".
    for (const std::string field : {"active_file ", "inactive_file ", "slab_reclaimable "}) {
        available += std::max(number(cgroup / "memory.stat", field), number(cgroup / "memory.stat", "total_" + field));
    }
    return used - std::min(used, available);
}

std::uint64_t allowed_memory(const fs::path& root, std::uint64_t callers_bytes) {
    constexpr std::uint64_t kilobytes_if_unknown = std::uint64_t{4} << 20;
    std::uint64_t bytes = parse_limit(read_field(root / "proc/meminfo", "MemAvailable:")).value_or(kilobytes_if_unknown)
                          << 10;
    // The limits below include what the caller holds, and the machine's free memory does not.
    bytes += callers_bytes;
    for (const fs::path& folder : cgroup_folders(root, "memory")) {
        for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
            const std::optional<std::uint64_t> limit = parse_limit(read_field(folder / name));
            if (limit) lower(bytes, *limit - std::min(*limit, used_by_others(root, folder)));
        }
    }
    if (const auto for_node = from_environment("SLURM_MEM_PER_NODE")) {
        lower(bytes, *for_node << 20);
    } else if (const auto for_cpu = from_environment("SLURM_MEM_PER_CPU")) {
        const std::uint64_t cpus_of_task = from_environment("SLURM_CPUS_PER_TASK").value_or(1);
        lower(bytes, *for_cpu * from_environment("SLURM_CPUS_ON_NODE").value_or(cpus_of_task) << 20);
    }
    // The limit also has to hold the script around us, and file pages not yet written.
    return (bytes - std::min(bytes, callers_bytes)) / 10 * 9;
}

constexpr std::uint64_t least_bytes_for_a_thread = std::uint64_t{32} << 20;

// A ulimit binds each process by itself, and no `memory` can lift it.
void keep_within_ulimit(ResourceLimits& resources, bool threads_are_given) {
    std::optional<Ulimit> limit = tightest_ulimit(resources.threads);
    while (limit && !threads_are_given && resources.threads > 1 &&
           resources.own_part(limit->memory_bytes) < resources.threads * least_bytes_for_a_thread) {
        limit = tightest_ulimit(--resources.threads);
    }
    if (!limit || resources.own_part(limit->memory_bytes) >= resources.memory_bytes) return;
    if (resources.own_part(limit->memory_bytes) < least_bytes_for_a_thread) {
        throw io::InputError(fmt::format("{} is {}, which leaves no room to work beside the program and {}: raise it{}",
                                         limit->name, limit->kilobytes, counted(resources.threads, "thread"),
                                         resources.threads > 1 ? ", or lower --threads" : ""));
    }
    resources.memory_bytes = resources.own_part(limit->memory_bytes);
    resources.memory_limit = limit->name;
}

}  // namespace

ResourceLimits find_resource_limits(const Neighbours& neighbours, const fs::path& root, std::uint64_t callers_bytes) {
    return {.threads = allowed_threads(root, neighbours),
            .memory_bytes = allowed_memory(root, callers_bytes) / neighbours.on_node,
            .callers_bytes = callers_bytes};
}

unsigned bound_cores() {
    return tbb::info::default_concurrency();
}

// A thread that asks for every core gets those of its cpuset.
unsigned unbound_cores() {
    cpu_set_t cores{};
    std::thread([&] {
        for (int core = 0; core < CPU_SETSIZE; ++core) CPU_SET(core, &cores);
        ::sched_setaffinity(0, sizeof cores, &cores);
        if (::sched_getaffinity(0, sizeof cores, &cores) != 0) CPU_ZERO(&cores);
    }).join();
    return static_cast<unsigned>(std::min<std::uint64_t>(CPU_COUNT(&cores), node_thread_limit("/")));
}

std::uint64_t status_bytes(std::string_view label) {
    return parse_limit(read_field("/proc/self/status", label)).value_or(0) << 10;
}

ResourceLimits resource_limits_for(const Job& job, const Neighbours& neighbours, std::uint64_t callers_bytes) {
    ResourceLimits resources = find_resource_limits(neighbours, "/", callers_bytes);
    if (job.memory_bytes) resources.memory_bytes = *job.memory_bytes / neighbours.on_node;
    const std::uint64_t affordable =
        std::clamp<std::uint64_t>(resources.memory_bytes / least_bytes_for_a_thread, 1, resources.threads);
    resources.threads = job.threads.value_or(affordable);
    keep_within_ulimit(resources, job.threads.has_value());
    return resources;
}

void on_threads(unsigned count, const std::function<void()>& body) {
    tbb::task_arena(static_cast<int>(count)).execute(body);
}

std::uint64_t settled_resident_bytes() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return resident_bytes();
}

}  // namespace lcsk::jobs
