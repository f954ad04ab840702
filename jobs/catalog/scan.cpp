#include "jobs/catalog/scan.hpp"

#include <cstring>
#include <type_traits>

#include "io/base/error.hpp"

namespace lcsk::jobs {
namespace {

template <class Value>
void put(std::string& bytes, const Value& value) {
    static_assert(std::has_unique_object_representations_v<Value>);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_text(std::string& bytes, const std::string& text) {
    put(bytes, std::uint64_t{text.size()});
    bytes += text;
}

std::string_view take(std::string_view& bytes, std::uint64_t count) {
    if (count > bytes.size()) throw io::WorkError("the summary of an input arrived cut short");
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
}

template <class Value>
Value get(std::string_view& bytes) {
    Value value{};
    take(bytes, sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
}

std::string get_text(std::string_view& bytes) {
    const auto size = get<std::uint64_t>(bytes);
    return std::string(take(bytes, size));
}

void put_sketch(std::string& bytes, const engine::Sketch& sketch) {
    const std::vector<std::uint32_t> words = sketch.stored_form();
    put(bytes, static_cast<std::uint32_t>(words.size()));
    bytes.append(reinterpret_cast<const char*>(words.data()), std::span(words).size_bytes());
}

engine::Sketch get_sketch(std::string_view& bytes) {
    const auto count = get<std::uint32_t>(bytes);
    if (count == 0) return {};
    const std::string_view stored = take(bytes, count * sizeof(std::uint32_t));
    const auto words = std::make_shared<std::vector<std::uint32_t>>(count);
    stored.copy(reinterpret_cast<char*>(words->data()), stored.size());
    const std::optional<engine::Sketch> sketch = engine::Sketch::in_place(*words, words);
    if (!sketch) throw io::WorkError("the summary of an input arrived with a damaged sketch");
    return *sketch;
}

}  // namespace

std::string serialise(const Scan& scan) {
    std::string bytes;
    put_text(bytes, scan.error);
    put(bytes, scan.doubt);
    put(bytes, scan.stamp.has_value());
    if (scan.stamp) put(bytes, *scan.stamp);
    put(bytes, std::uint64_t{scan.sequences.size()});
    for (const SequenceFacts& facts : scan.sequences) put(bytes, facts);
    put(bytes, std::uint64_t{scan.sketches.size()});
    for (const engine::Sketch& sketch : scan.sketches) put_sketch(bytes, sketch);
    for (const io::InputRecord& record : scan.records) {
        put_text(bytes, record.name);
        put(bytes, record.offset);
        put(bytes, record.length);
        put_text(bytes, record.header);
    }
    return bytes;
}

Scan deserialise_scan(std::string_view bytes) {
    Scan scan;
    scan.error = get_text(bytes);
    scan.doubt = get<InputWarning>(bytes);
    if (get<std::uint8_t>(bytes) != 0) scan.stamp = get<io::FileStamp>(bytes);
    for (auto left = get<std::uint64_t>(bytes); left > 0; --left) scan.sequences.push_back(get<SequenceFacts>(bytes));
    for (auto left = get<std::uint64_t>(bytes); left > 0; --left) scan.sketches.push_back(get_sketch(bytes));
    while (!bytes.empty()) {
        scan.records.push_back(
            {get_text(bytes), get<engine::Position>(bytes), get<engine::Position>(bytes), get_text(bytes)});
    }
    return scan;
}

}  // namespace lcsk::jobs
