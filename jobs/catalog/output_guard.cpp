#include "jobs/catalog/output_guard.hpp"

#include <fmt/format.h>

#include <optional>
#include <unordered_set>

#include "io/base/text.hpp"
#include "io/input/formats.hpp"
#include "io/input/sequence_reader.hpp"

namespace lcsk::jobs {
namespace {

bool may_be_sequences(const std::string& path) {
    if (io::has_sequence_ending(path) || io::is_index(path)) return true;
    try {
        const engine::Stop never;
        io::InputFile file(path, path, never);
        return io::may_hold_sequences(file, Alphabet::dna) || io::may_hold_sequences(file, Alphabet::protein);
    } catch (const io::InputError&) {
        return true;
    }
}

}  // namespace

OutputGuard::OutputGuard(const std::vector<std::filesystem::path>& outputs) {
    for (const std::filesystem::path& path : outputs) {
        struct stat status{};
        if (path == "-" || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) continue;
        existing_.try_emplace({status.st_dev, status.st_ino}, path);
        may_replace_sequences_ = may_replace_sequences_ || may_be_sequences(path);
    }
}

void OutputGuard::check(const std::filesystem::path& input, const struct stat& status) const {
    const auto output = existing_.find({status.st_dev, status.st_ino});
    if (output == existing_.end()) return;
    throw OutputIsInput(fmt::format(
        "{}: the output is one of the inputs, and is left untouched; choose another output, as this would replace {}",
        io::printable(output->second), io::printable(input.native())));
}

void OutputGuard::check(const std::filesystem::path& input) const {
    if (existing_.empty() || input.empty()) return;
    struct stat status{};
    if (stat(input.c_str(), &status) != 0) {
        if (const auto inside = io::split_at_index(input)) check(inside->index);
        return;
    }
    check(input, status);
    if (!may_replace_sequences_ || !io::is_index(input)) return;
    std::optional<io::IndexReader> index;
    try {
        index.emplace(input, io::printable(input.native()));
    } catch (const std::runtime_error&) {
        return;  // Whoever reads the index reports its damage.
    }
    check_sources(*index);
}

void OutputGuard::check_all(const std::vector<std::string>& inputs) const {
    if (existing_.empty()) return;
    std::unordered_set<std::string> seen;
    for (const std::string& path : inputs) {
        const std::optional<io::PathInIndex> inside = io::split_at_index(path);
        if (const auto [file, is_new] = seen.insert(inside ? inside->index : path); is_new) check(*file);
    }
}

void OutputGuard::check_sources(const io::IndexReader& index) const {
    if (!may_replace_sequences_) return;
    for (const io::IndexEntry& entry : index.entries()) {
        struct stat status{};
        if (stat(entry.source.path.c_str(), &status) == 0) check(entry.source.path, status);
    }
}

void refuse_replacing_inputs(const std::vector<std::filesystem::path>& outputs,
                             const std::vector<std::filesystem::path>& files, const io::Overview& results) {
    const OutputGuard guard(outputs);
    for (const std::filesystem::path& file : files) guard.check(file);
    if (!guard.may_replace_sequences() && results.header.alphabet != Alphabet::bytes) return;
    std::vector<std::string> genomes;
    for (const io::SequenceRow& sequence : results.sequences) {
        if (sequence.path.empty() || sequence.is_pipe) continue;
        genomes.push_back(std::filesystem::path(results.header.directory) / sequence.path);
    }
    guard.check_all(genomes);
}

}  // namespace lcsk::jobs
