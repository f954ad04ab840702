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

class ShardSet {
public:
    explicit ShardSet(Reporter& reporter) : reporter_(reporter) {}

    void add(const fs::path& path) {
        const OutputPaths paths(path);
        const StoredWork stored = open_for_looking(paths, reporter_);
        if (const JournalSection* unfinished = stored.under_way()) {
            problems_.push_back(fmt::format("{} is unfinished, with {} of {} done: {}", path.string(),
                                            with_commas(stored.pairs_done()),
                                            counted(unfinished->layout().header().pairs_total, "pair"),
                                            io::OutputLock::holder(paths.lock) ? "wait for it" : "run it again"));
            place(path, unfinished->layout());
        } else if (stored.file) {
            place(path, stored.file->layout());
        } else {
            problems_.push_back(fmt::format("{} is missing or empty", path.string()));
        }
    }

    void add_problem(std::string problem) { problems_.push_back(std::move(problem)); }

    // A shard that was not given may still lie unfinished beside the others, under the usual name.
    void look_for_absent() {
        std::vector<std::string> absent;
        const std::int64_t count = job_ ? job_->header().shard_count : 0;
        for (std::int64_t index = 1; index <= count; ++index) {
            if (by_index_.contains(index)) continue;
            const fs::path guess = usual_path(index);
            std::error_code none;
            if (!guess.empty() && fs::exists(OutputPaths(guess).journal, none)) add(guess);
            if (!by_index_.contains(index)) absent.push_back(fmt::format("{}/{}", index, count));
        }
        if (absent.size() == 1) add_problem(fmt::format("shard {} is missing", absent.front()));
        if (absent.size() > 1) add_problem(fmt::format("shards {} are missing", first_few(absent, 100)));
    }

    std::vector<fs::path> in_order() const {
        if (!problems_.empty()) {
            throw io::InputError(
                fmt::format("cannot merge, and nothing was written:\n  {}", fmt::join(problems_, "\n  ")));
        }
        std::vector<fs::path> paths;
        paths.reserve(by_index_.size());
        for (const auto& [index, path] : by_index_) paths.push_back(path);
        return paths;
    }

private:
    void place(const fs::path& path, const JobLayout& layout) {
        const io::ResultsHeader& header = layout.header();
        if (header.shard_count == 0)
            return add_problem(fmt::format("{} is not a shard, but a whole job", path.string()));
        if (!job_) {
            job_ = layout;
            first_ = path;
        }
        std::string difference = job_difference(layout, *job_);
        if (difference.empty() && header.shard_count != job_->header().shard_count) {
            difference =
                fmt::format("it is one of {} shards, not of {}", header.shard_count, job_->header().shard_count);
        }
        if (!difference.empty()) {
            add_problem(fmt::format("{} is of another job than {}: {}", path.string(), first_.string(), difference));
        } else if (const auto [earlier, is_new] = by_index_.emplace(header.shard_index, path); !is_new) {
            add_problem(fmt::format("shard {}/{} is repeated: {} and {}", header.shard_index, header.shard_count,
                                    earlier->second.string(), path.string()));
        }
    }

    fs::path usual_path(std::int64_t index) const {
        const std::string infix = shard_infix(job_->header().shard_index, job_->header().shard_count);
        std::string name = first_.filename();
        const std::size_t start = name.rfind(infix);
        if (start == std::string::npos) return {};
        return first_.parent_path() / name.replace(start, infix.size(), shard_infix(index, job_->header().shard_count));
    }

    Reporter& reporter_;
    std::optional<JobLayout> job_;  // The job as the first shard has it.
    fs::path first_;
    std::map<std::int64_t, fs::path> by_index_;
    std::vector<std::string> problems_;
};

}  // namespace

std::string job_difference(const JobLayout& shard, const JobLayout& job) {
    const io::ResultsHeader& ours = shard.header();
    const io::ResultsHeader& theirs = job.header();
    if (const std::string meanings = changed_meanings(ours, theirs); !meanings.empty()) return "it has " + meanings;
    if (ours.chains != theirs.chains) return "they differ in `chains`";
    if (ours.scores != theirs.scores) return "they differ in `scores`";
    if (lasting_row_options(ours) != lasting_row_options(theirs)) return "their thresholds differ";
    if (shard.sequences().size() != job.sequences().size()) {
        return fmt::format("it has {}, not {}", counted(shard.sequences().size(), "sequence"), job.sequences().size());
    }
    for (std::size_t row = 0; row < job.sequences().size(); ++row) {
        const io::SequenceRow& a = shard.sequences()[row];
        const io::SequenceRow& b = job.sequences()[row];
        if (a.name != b.name) return fmt::format("it has {} in place of {}", a.name, b.name);
        if (a.digest != b.digest || a.length != b.length) return fmt::format("the content of {} differs", a.name);
    }
    return same_pairs(shard.pairs(), job.pairs()) ? "" : "their pairs differ";
}

std::vector<fs::path> check_shard_set(const std::vector<fs::path>& given, const fs::path& output, Reporter& reporter) {
    ShardSet set(reporter);
    for (const fs::path& path : without_companions(given)) {
        std::error_code absent;
        if (fs::equivalent(path, output, absent)) {
            set.add_problem(fmt::format("{} is both a shard and the output", path.string()));
            continue;
        }
        try {
            set.add(path);
        } catch (const io::InputError& error) {
            set.add_problem(error.what());
        }
    }
    if (given.empty()) set.add_problem("no shard was given");
    set.look_for_absent();
    return set.in_order();
}

}  // namespace lcsk::jobs
