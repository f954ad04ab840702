// The one check that no output replaces an input, by any path to it: files are compared by device and inode.
#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "io/base/error.hpp"
#include "io/index/index_reader.hpp"
#include "io/results/model.hpp"

namespace lcsk::jobs {

struct OutputIsInput : io::InputError {
    using InputError::InputError;
};

// Each check throws OutputIsInput, and looks at no file unless one of the outputs exists.
class OutputGuard {
public:
    // Empty paths and "-" are skipped.
    explicit OutputGuard(const std::vector<std::filesystem::path>& outputs);

    void check(const std::filesystem::path& input, const struct stat& status) const;
    // If the input is an index, or INDEX/NAME, this covers the files that the index was made from.
    void check(const std::filesystem::path& input) const;
    void check_all(const std::vector<std::string>& inputs) const;
    void check_sources(const io::IndexReader& index) const;

    // False spares a caller with many genomes from looking at each: an old table or page cannot be one of them.
    bool may_replace_sequences() const { return may_replace_sequences_; }

private:
    std::map<std::pair<dev_t, ino_t>, std::string> existing_;
    bool may_replace_sequences_ = false;
};

// For a command that has no job to list. Covers `files` (results, an index, tables) and the genomes of `results`.
void refuse_replacing_inputs(const std::vector<std::filesystem::path>& outputs,
                             const std::vector<std::filesystem::path>& files, const io::Overview& results = {});

}  // namespace lcsk::jobs
