// Collects what a parser finds into sequences, and holds it to the limits. Symbols are encoded straight into the
// buffer that the sequence will own.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "io/input/sequence_reader.hpp"

namespace lcsk::io {

class SequenceBuilder {
public:
    // Messages call the input `name`. Without a `sink` it only measures, and holds next to nothing.
    SequenceBuilder(std::string name, const ReadOptions& options, SequenceSink sink);

    // Room is reserved for at least this many symbols; memory is taken only as they come.
    void expect(std::uint64_t length);
    // `action` is called once, when a sequence gets so long that it may be worth measuring before holding more of it.
    void on_long_sequence(std::function<void()> action) { on_long_sequence_ = std::move(action); }

    void begin_record(std::string_view name, std::string_view header = {});
    // Returns how much of the text it took: all, or up to a character that encode_symbols leaves to the parser.
    std::size_t append(std::string_view text);
    std::vector<InputRecord> finish();

    // Refuses a file that goes on and on with hardly a symbol in it.
    void check_text_bytes(std::uint64_t text_bytes) const;

    std::uint64_t total_length() const { return total_length_; }
    std::uint64_t longest_length() const { return longest_length_; }
    // The length of the longest sequence that the limits allow.
    std::uint64_t allowed_length() const;

private:
    struct LetterCounts {
        std::uint64_t all = 0;
        std::uint64_t unusual = 0;
        std::uint64_t amino_acids = 0;

        bool look_like_protein() const { return amino_acids > 0 && 5 * unusual > 2 * all; }
    };

    engine::Symbol* room_for(std::size_t count);
    void account_for(std::uint64_t symbol_bytes);
    void end_record();
    void end_sequence();
    [[noreturn]] void refuse_protein(std::string_view what) const;
    [[noreturn]] void refuse_limit(std::string_view cause) const;

    std::string name_;
    const ReadOptions& options_;
    SequenceSink sink_;
    std::function<void()> on_long_sequence_;

    engine::Buffer<engine::Symbol> symbols_;  // Only the first length_ are set.
    std::uint64_t length_ = 0;
    std::uint64_t expected_length_ = 0;
    std::uint64_t total_length_ = 0;
    std::uint64_t longest_length_ = 0;

    std::vector<InputRecord> records_;
    std::uint64_t record_count_ = 0;
    std::uint64_t record_bytes_ = 0;
    std::uint64_t reported_bytes_ = 0;
    LetterCounts in_record_;
    LetterCounts in_file_;
};

}  // namespace lcsk::io
