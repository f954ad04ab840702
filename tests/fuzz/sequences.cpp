// Reads any bytes as a sequence file. What is accepted must read the same record by record, with the
// scalar kernel, with other line ends, and wherever the edge of the reader's buffer falls.
#include <algorithm>
#include <cstdint>
#include <optional>

#include "engine/core/simd.hpp"
#include "io/input/input_file.hpp"
#include "io/input/sequence_reader.hpp"
#include "tests/fuzz/support.hpp"

namespace lcsk::fuzz {
namespace {

struct Content {
    std::vector<engine::Symbol> symbols;
    std::vector<std::pair<std::string, engine::Position>> records;

    bool operator==(const Content&) const = default;
};

std::optional<Content> read(std::string_view bytes, Alphabet alphabet, bool split_records) {
    static const Folder folder;
    const engine::Stop stop;
    io::InputFile file(folder.write("input", bytes), "input", stop);
    io::ReadOptions options;
    options.alphabet = alphabet;
    options.split_records = split_records;
    options.memory_bytes = 4 << 20;
    Content content;
    try {
        const auto records = io::read_sequences(file, options, [&](engine::Sequence&& sequence) {
            content.symbols.insert(content.symbols.end(), sequence.symbols().begin(), sequence.symbols().end());
        });
        for (const io::InputRecord& record : records) content.records.emplace_back(record.name, record.length);
    } catch (const io::InputError& error) {
        require(std::string_view(error.what()).starts_with("input:"), "a refusal names the file");
        return std::nullopt;
    }
    return content;
}

bool is_plain_text(std::string_view bytes) {
    return std::all_of(bytes.begin(), bytes.end(), [](char one) { return one == '\n' || (one >= ' ' && one <= '~'); });
}

void check(std::string_view bytes, unsigned choice) {
    const Alphabet alphabet = choice % 4 == 0 ? Alphabet::protein : Alphabet::dna;
    engine::select_simd("auto");
    const std::optional<Content> whole = read(bytes, alphabet, false);
    if (!whole || whole->symbols.size() + 200 * whole->records.size() > 1 << 20) return;
    std::size_t length = 0;
    for (const auto& record : whole->records) length += record.second;
    require(length == whole->symbols.size(), "the records add up to the sequence");

    engine::select_simd("scalar");
    require(read(bytes, alphabet, true) == whole, "the scalar kernel, record by record, reads the same");
    if (!is_plain_text(bytes)) return;

    engine::select_simd("auto");
    std::string moved(2 * io::Stream::max_look_ahead - choice, ';');
    moved += "\r\n";
    for (const char character : bytes) moved += character == '\n' ? std::string("\r\n") : std::string(1, character);
    require(read(moved, alphabet, false) == whole, "with CRLF and after a long comment, it reads the same");
}

}  // namespace
}  // namespace lcsk::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size > 0) lcsk::fuzz::check({reinterpret_cast<const char*>(data) + 1, size - 1}, data[0]);
    return 0;
}
