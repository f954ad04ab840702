#include "io/input/sequence_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "io/base/text.hpp"
#include "io/input/text_kernels.hpp"
#include "io/input/text_reader.hpp"

namespace lcsk::io {
namespace {

constexpr std::uint64_t mebibyte = 1 << 20;
constexpr std::uint64_t long_length = 128 * mebibyte;
// For a record and what a catalog notes about it, in vectors that double.
constexpr std::uint64_t bytes_per_record = 224;

// Annotation and quality scores come to some tens of bytes a symbol at most.
constexpr std::uint64_t text_bytes_per_symbol = 100;

std::string with_commas(std::uint64_t number) {
    return number < 1000 ? std::to_string(number) : fmt::format("{},{:03}", with_commas(number / 1000), number % 1000);
}

}  // namespace

SequenceBuilder::SequenceBuilder(std::string name, const ReadOptions& options, SequenceSink sink)
    : name_(std::move(name)), options_(options), sink_(std::move(sink)) {}

std::uint64_t SequenceBuilder::allowed_length() const {
    return std::min(options_.max_length, options_.memory_bytes);
}

void SequenceBuilder::expect(std::uint64_t length) {
    expected_length_ = std::max(expected_length_, std::min(length, allowed_length()));
}

void SequenceBuilder::begin_record(std::string_view name, std::string_view header) {
    if (record_count_ > 0) end_record();
    if (++record_count_ > max_records) {
        refuse_limit(fmt::format("more than {} records, the limit for a file", with_commas(max_records)));
    }
    if (record_count_ > 1 && !options_.split_records) header = {};
    record_bytes_ += bytes_per_record + name.size() + header.size();
    account_for(length_);
    if (sink_) records_.push_back({valid_utf8(name), static_cast<engine::Position>(length_), 0, valid_utf8(header)});
}

std::size_t SequenceBuilder::append(std::string_view text) {
    EncodeCounts encoded{text.size(), text.size()};
    if (options_.alphabet == Alphabet::bytes) {
        std::copy(text.begin(), text.end(), room_for(text.size()));
    } else {
        encoded = encode_symbols(options_.alphabet, text, room_for(text.size()));
    }
    length_ += encoded.symbols;
    total_length_ += encoded.symbols;
    in_record_.all += encoded.symbols;
    in_record_.unusual += encoded.unusual;
    in_record_.amino_acids += encoded.amino_acids;

    if (length_ > options_.max_length) {
        refuse_limit(
            fmt::format("a sequence of more than {} symbols, which is the limit", with_commas(options_.max_length)));
    }
    if (on_long_sequence_ && length_ > std::min(long_length, allowed_length() / 4))
        std::exchange(on_long_sequence_, nullptr)();
    return encoded.characters;
}

engine::Symbol* SequenceBuilder::room_for(std::size_t count) {
    const std::uint64_t needed = length_ + count;
    account_for(needed);
    if (!sink_) {
        if (symbols_.size() < count) symbols_.resize(count);
        return symbols_.data();
    }
    if (needed > symbols_.size()) {
        account_for(length_ + needed);
        engine::Buffer<engine::Symbol> larger(expected_length_ >= needed ? expected_length_ : needed + length_);
        std::copy_n(symbols_.data(), length_, larger.data());
        symbols_ = std::move(larger);
    }
    return symbols_.data() + length_;
}

void SequenceBuilder::account_for(std::uint64_t symbol_bytes) {
    const std::uint64_t bytes = symbol_bytes + record_bytes_;
    if (bytes > options_.memory_bytes) {
        refuse_limit(fmt::format("too large for `memory`: reading it takes more than the {} that can be spared",
                                 describe_bytes(options_.memory_bytes)));
    }
    if (sink_ && options_.on_growth && bytes >= reported_bytes_ + mebibyte) {
        reported_bytes_ = bytes;
        options_.on_growth(bytes);
    }
}

void SequenceBuilder::check_text_bytes(std::uint64_t text_bytes) const {
    if (text_bytes <= max_text_bytes_without_symbols + text_bytes_per_symbol * total_length_) return;
    refuse_limit(fmt::format("more than {} of text with hardly any sequence in it, which is the limit",
                             describe_bytes(max_text_bytes_without_symbols)));
}

void SequenceBuilder::end_record() {
    // A few letters prove nothing about one record among many.
    constexpr std::uint64_t min_length_to_judge = 30;
    if (sink_) {
        InputRecord& record = records_.back();
        record.length = static_cast<engine::Position>(length_ - record.offset);
        if (in_record_.all >= min_length_to_judge && in_record_.look_like_protein()) {
            refuse_protein(record.name.empty() ? "" : fmt::format("record {} ", printable(record.name)));
        }
    }
    in_file_.all += in_record_.all;
    in_file_.unusual += in_record_.unusual;
    in_file_.amino_acids += in_record_.amino_acids;
    in_record_ = {};
    if (options_.split_records) end_sequence();
}

void SequenceBuilder::end_sequence() {
    const std::uint64_t length = std::exchange(length_, 0);
    longest_length_ = std::max(longest_length_, length);
    if (!sink_) return;

    // Spare room that was never touched costs at most a huge page, so a long sequence is not worth copying.
    engine::Buffer<engine::Symbol> symbols;
    if (length >= 16 * mebibyte || symbols_.size() - length <= length / 8) {
        symbols.swap(symbols_);
        symbols.resize(length);
    } else {
        symbols.resize(length);
        std::copy_n(symbols_.data(), length, symbols.data());
    }
    std::vector<engine::Position> starts{0};
    if (!options_.split_records) {
        starts.reserve(records_.size());
        for (std::size_t record = 1; record < records_.size(); ++record) starts.push_back(records_[record].offset);
    }
    sink_(engine::Sequence(options_.alphabet, std::move(symbols), std::move(starts)));
}

std::vector<InputRecord> SequenceBuilder::finish() {
    end_record();
    if (in_file_.look_like_protein()) refuse_protein("");
    if (!options_.split_records) end_sequence();
    return std::move(records_);
}

void SequenceBuilder::refuse_protein(std::string_view what) const {
    throw InputError(
        fmt::format("{}: {}looks like protein, not dna; set alphabet = \"protein\" (--alphabet protein)", name_, what));
}

void SequenceBuilder::refuse_limit(std::string_view cause) const {
    throw LimitError(fmt::format("{}: {}", name_, cause));
}

}  // namespace lcsk::io
