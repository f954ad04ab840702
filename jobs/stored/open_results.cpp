#include "jobs/stored/open_results.hpp"

#include <fmt/format.h>

#include "io/base/error.hpp"
#include "jobs/stored/assembly.hpp"
#include "jobs/stored/stored_work.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t sorting_bytes = std::uint64_t{32} << 20;

// This is a base of its own, so that the stored work is in place before the results that refer to it.
struct HeldWork {
    StoredWork stored;
};

class UnfinishedResults final : private HeldWork, public AssembledResults {
public:
    explicit UnfinishedResults(StoredWork work)
        : HeldWork{std::move(work)},
          AssembledResults(
              stored.under_way()->layout(), stored.pairs_done(), [this] { return stored.under_way()->records(); },
              sorting_bytes) {
        assembly().add_newest_first(stored.parts());
    }
};

}  // namespace

std::unique_ptr<io::ResultsSource> open_results(const std::filesystem::path& path, Reporter& reporter) {
    const OutputPaths paths(path);
    std::error_code absent;
    if (std::filesystem::exists(paths.journal, absent)) {
        StoredWork stored = open_for_looking(paths, reporter);
        if (stored.under_way() != nullptr) return std::make_unique<UnfinishedResults>(std::move(stored));
        if (stored.journal && !stored.file) {
            throw io::WorkError(fmt::format("{} is not finished, and {} holds no pairs that can be read", path.string(),
                                            paths.journal.string()));
        }
    }
    return std::make_unique<io::ResultsReader>(path);
}

}  // namespace lcsk::jobs
