// Reads any bytes as an index. A fuzzer cannot guess checksums, so most inputs are cut into an entry's parts, or taken
// for a segment, and sealed into a file first. Reading must then give an error that names the file, or a sound
// sequence.
#include <cstdint>
#include <string>

#include "io/base/error.hpp"
#include "io/index/index_reader.hpp"
#include "io/input/formats.hpp"
#include "tests/fuzz/support.hpp"

namespace lcsk::fuzz {
namespace {

class SealedIndex {
public:
    io::IndexPart add(std::string_view part) {
        bytes_ += part;
        return {bytes_.size() - part.size(), part.size(), io::checksum_of(part)};
    }

    std::string with_segment(std::string_view segment) {
        const io::IndexPart last = add(segment);
        const std::string head = io::encode_head({.committed = last, .pending = last});
        return bytes_.replace(0, io::index_heads_bytes, head + head);
    }

private:
    std::string bytes_ = std::string(io::index_heads_bytes, '\0');
};

// Four bytes give the length, the number of records, the size of the outline and a seed for the bases.
std::string index_of_one_entry(std::string_view bytes) {
    const auto byte = [&](std::size_t offset) { return static_cast<unsigned char>(bytes[offset]); };
    SealedIndex index;
    io::IndexEntry entry;
    entry.name = "a";
    entry.length = byte(0);
    entry.record_count = byte(1);
    entry.sketch_version = engine::Sketch::version;
    entry.outline = index.add(bytes.substr(4, byte(2)));
    entry.sketch = index.add(bytes.substr(4 + entry.outline.bytes));
    entry.bases = index.add(std::string((entry.length + 3) / 4, bytes[3]));
    return index.with_segment(io::encode_segment({}, {}, {&entry, 1}));
}

std::string index_with_head(std::string_view fields) {
    std::string page = std::string(io::index_signature) + std::string(fields);
    page.resize(io::index_page_bytes - sizeof(std::uint64_t));
    const std::uint64_t checksum = io::checksum_of(page);
    page.append(reinterpret_cast<const char*>(&checksum), sizeof checksum);
    return page + page + std::string(fields);
}

void read_entry(const io::IndexReader& index, const io::IndexEntry& entry) {
    require(index.find(entry.name) == &entry, "names are distinct");
    const engine::Sequence sequence = index.load(entry);
    require(sequence.size() == entry.length, "a sequence has its stated length");
    require(sequence.record_starts().size() == entry.record_count, "a sequence has its stated records");
    if (const engine::Sketch sketch = index.sketch(entry)) {
        require(engine::count_shared(sketch, sketch) == sketch.size(), "a sketch has its stated keys");
    }
    index.check(entry);
}

void read_index(std::string_view bytes) {
    static const Folder folder;
    try {
        const io::IndexReader index(folder.write("input", bytes), "input");
        index.pending_entries();
        const std::string segment = io::encode_segment({}, {}, index.entries());
        require(io::decode_segment(segment, bytes.size()).entries == index.entries(), "entries can be written again");
        for (const io::IndexEntry& entry : index.entries()) read_entry(index, entry);
    } catch (const std::runtime_error& error) {
        require(std::string_view(error.what()).starts_with("input "), "a refusal names the file");
    }
}

void check_index(std::string_view bytes, char choice) {
    if (choice == 'e' && bytes.size() >= 4) return read_index(index_of_one_entry(bytes));
    if (choice == 's') return read_index(SealedIndex().with_segment(bytes));
    read_index(choice == 'h' ? index_with_head(bytes) : bytes);
}

}  // namespace
}  // namespace lcsk::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    if (size > 0) lcsk::fuzz::check_index(bytes.substr(1), bytes[0]);
    return 0;
}
