#include "jobs/stored/shard_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"
#include "jobs/messages.hpp"
#include "jobs/stored/changes.hpp"

namespace lcsk::jobs {
namespace {

namespace fs = std::filesystem;

// A pattern such as x.shard-* also matches the journal and lock of an unfinished shard, which stand for that shard.
std::vector<fs::path> without_companions(const std::vector<fs::path>& given) {
    const auto is_companion = [](const fs::path& path) {
        return path.extension() == ".journal" || path.extension() == ".lock" || path.extension() == ".tmp";
    };
    std::vector<fs::path> shards = given;
    std::erase_if(shards, is_companion);
    for (fs::path path : given) {
        if (is_companion(path) && std::find(shards.begin(), shards.end(), path.replace_extension()) == shards.end()) {
            shards.push_back(path);
        }
    }
    return shards;
}

struct ShardSet {
    std::optional<JobLayout> job = {};  // As the first shard has it.
    fs::path first = {};
    std::map<std::int64_t, fs::path> by_index = {};
    std::vector<std::string> problems = {};

    template <class... Values>
    void complain(fmt::format_string<Values...> format, Values&&... values) {
        problems.push_back(fmt::format(format, std::forward<Values>(values)...));
    }

    void add(const std::string& path, Reporter& reporter) {
        const OutputPaths paths(path);
        const StoredWork stored = open_for_looking(paths, reporter);
        if (stored.under_way() == nullptr && !stored.file) return complain("{} is missing or empty", path);
        const JobLayout& layout = stored.parts().back()->layout();
        const io::ResultsHeader& header = layout.header();
        if (stored.under_way() != nullptr) {
            complain("{} is unfinished, with {} of {} done: {}", path, with_commas(stored.pairs_done()),
                     counted(header.pairs_total, "pair"),
                     io::OutputLock::holder(paths.lock) ? "wait for it" : "run it again");
        }
        if (header.shard_count == 0) return complain("{} is not a shard, but a whole job", path);
        if (!job) {
            job = layout;
            first = path;
        }
        std::string difference = job_difference(layout, *job);
        if (difference.empty() && header.shard_count != count()) {
            difference = fmt::format("it is one of {} shards, not of {}", header.shard_count, count());
        }
        if (!difference.empty()) return complain("{} is of another job than {}: {}", path, first.string(), difference);
        if (const auto [earlier, is_new] = by_index.emplace(header.shard_index, path); !is_new) {
            complain("shard {}/{} is repeated: {} and {}", header.shard_index, count(), earlier->second.string(), path);
        }
    }

    std::int64_t count() const { return job ? job->header().shard_count : 0; }
};

}  // namespace

std::vector<fs::path> check_shard_set(const std::vector<fs::path>& given, const fs::path& output, Reporter& reporter) {
    ShardSet set;
    std::error_code none;
    for (const fs::path& path : without_companions(given)) {
        try {
            fs::equivalent(path, output, none) ? set.complain("{} is both a shard and the output", path.string())
                                               : set.add(path, reporter);
        } catch (const io::InputError& error) {
            set.complain("{}", error.what());
        }
    }
    if (given.empty()) set.complain("no shard was given");

    std::vector<fs::path> shards;
    std::vector<std::string> absent;
    for (std::int64_t index = 1; index <= set.count(); ++index) {
        // A shard that was not given may still lie unfinished beside the others, under the usual name.
        const fs::path usual = with_other_infix(set.first, set.job->header(), shard_infix(index, set.count()));
        if (!set.by_index.contains(index) && !usual.empty() && fs::exists(OutputPaths(usual).journal, none)) {
            set.add(usual, reporter);
        }
        if (!set.by_index.contains(index)) absent.push_back(fmt::format("{}/{}", index, set.count()));
        shards.push_back(set.by_index[index]);
    }
    if (absent.size() == 1) set.complain("shard {} is missing", absent.front());
    if (absent.size() > 1) set.complain("shards {} are missing", first_few(absent, 100));
    if (set.problems.empty()) return shards;
    throw io::InputError(fmt::format("cannot merge, and nothing was written:\n  {}", fmt::join(set.problems, "\n  ")));
}

}  // namespace lcsk::jobs
