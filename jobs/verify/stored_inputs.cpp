#include "jobs/verify/stored_inputs.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "io/base/error.hpp"

namespace lcsk::jobs {

StoredInputs::StoredInputs(const io::Overview& overview, std::uint64_t memory_bytes)
    : overview_(overview), file_of_(overview.sequences.size(), -1), loaded_(overview.sequences.size()) {
    std::map<std::string_view, std::int64_t> file_at;
    for (std::int64_t row = 0; row < std::ssize(overview.sequences); ++row) {
        const io::SequenceRow& sequence = overview.sequences[row];
        if (sequence.length == io::missing_count || sequence.is_stand_in) continue;
        file_of_[row] = file_at.try_emplace(sequence.path, std::ssize(files_)).first->second;
        if (file_of_[row] == std::ssize(files_)) files_.emplace_back().path = sequence.path;
        File& file = files_[file_of_[row]];
        file.rows.push_back(row);
        file.bytes += sequence.length;
    }
    std::size_t kept = 0;
    for (; kept < files_.size() && files_[kept].bytes <= memory_bytes; ++kept) memory_bytes -= files_[kept].bytes;
    tbb::parallel_for(std::size_t{0}, files_.size(), [&](std::size_t index) {
        load(files_[index]);
        if (index >= kept) release(files_[index]);
    });
}

SequencePtr StoredInputs::get(std::int64_t sequence) {
    const std::int64_t index = file_of_[sequence];
    if (index < 0 || files_[index].state != State::good) return nullptr;
    if (loaded_[sequence] && std::erase(borrowed_, index) == 0) return loaded_[sequence];
    // Two are enough to keep the A of consecutive pairs while their B changes.
    borrowed_.push_front(index);
    if (borrowed_.size() > 2) {
        release(files_[borrowed_.back()]);
        borrowed_.pop_back();
    }
    if (!loaded_[sequence]) load(files_[index]);
    if (files_[index].state != State::good) throw io::WorkError(files_[index].line);
    return loaded_[sequence];
}

void StoredInputs::load(File& file) {
    const io::ResultsHeader& header = overview_.header;
    const auto fail = [&](State state, std::string line) {
        file.state = state;
        file.line = std::move(line);
    };
    if (overview_.sequences[file.rows.front()].is_pipe) {
        return fail(State::pipe, fmt::format("{} was a pipe, and cannot be read again", file.path));
    }
    std::map<engine::Digest, SequencePtr> found;
    try {
        const std::string path = std::filesystem::path(header.directory) / file.path;
        for (SequencePtr& sequence : read(path)) {
            found[sequence->digest()] = sequence;
        }
    } catch (const io::InputError& error) {
        return fail(State::unreadable, fmt::format("an input cannot be read again: {}", error.what()));
    }
    for (const std::int64_t row : file.rows) {
        const io::SequenceRow& stored = overview_.sequences[row];
        loaded_[row] = found[stored.digest];
        if (!loaded_[row]) {
            return fail(State::changed, fmt::format("{} has changed: it no longer holds the {} that was compared",
                                                    file.path, stored.name));
        }
        if (std::ssize(*loaded_[row]) != stored.length ||
            loaded_[row]->self_score(header.k, header.measure) != stored.self_score) {
            throw io::WorkError(
                fmt::format("the stored length or self-score of {} is not that of {}", stored.name, file.path));
        }
    }
}

// An index that has lost the name gives nothing, and so counts as changed.
std::vector<SequencePtr> StoredInputs::read(const std::string& path) {
    const io::ResultsHeader& header = overview_.header;
    std::error_code absent;
    const auto inside = std::filesystem::exists(path, absent) ? std::nullopt : io::split_at_index(path);
    if (!inside) return read_again(path, header.alphabet, header.unit == "file" ? Unit::file : Unit::record);
    std::unique_lock lock(indexes_mutex_);
    const io::IndexReader& index = indexes_.try_emplace(inside->index, inside->index, inside->index).first->second;
    lock.unlock();
    const io::IndexEntry* entry = index.find(inside->name);
    if (entry == nullptr) return {};
    return {std::make_shared<const engine::Sequence>(index.load(*entry))};
}

void StoredInputs::release(const File& file) {
    for (const std::int64_t row : file.rows) loaded_[row].reset();
}

std::vector<std::string> StoredInputs::lines_about(State state) const {
    std::vector<std::string> lines;
    for (const File& file : files_) {
        if (file.state == state) lines.push_back(file.line);
    }
    return lines;
}

}  // namespace lcsk::jobs
