// Values as the bytes of a setup, task or reply. Every worker runs the same program, so plain structs travel as they
// lie in memory. Never for files, which outlive the program.
//
//     std::string task = pack(first, last, name);
//     unpack(task, first, last, name);
//
// A struct that owns or points to memory needs a `fields_of(value)`, which gives a std::tie of its fields.
#pragma once

#include <cstring>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "io/base/bytes.hpp"

namespace lcsk::jobs {

template <class Value>
concept Plain = std::is_trivially_copyable_v<Value> && !std::is_same_v<Value, std::string_view> &&
                !requires(Value& value) { fields_of(value); };

// Copies a value to or from a message. One function serves both directions, so that they cannot disagree.
template <class Stream, class Value>
void transfer(Stream& stream, Value& value) {
    constexpr bool reads = std::is_same_v<Stream, io::ByteReader>;
    const auto transfer_memory = [&](auto* first, std::size_t count) {
        if constexpr (reads) {
            const std::string_view bytes = stream.text();
            if (bytes.size() != count * sizeof *first) io::ByteReader::malformed();
            if (count > 0) std::memcpy(static_cast<void*>(first), bytes.data(), bytes.size());
        } else {
            stream.text({reinterpret_cast<const char*>(first), count * sizeof *first});
        }
    };
    if constexpr (Plain<Value>) {
        transfer_memory(&value, 1);
    } else if constexpr (std::is_assignable_v<Value&, std::string_view> && reads) {
        value = stream.text();
    } else if constexpr (std::is_same_v<Value, std::filesystem::path> && !reads) {
        stream.text(value.native());
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
        if constexpr (!reads) stream.text(value);
    } else if constexpr (requires { value.has_value(); }) {
        bool is_there = value.has_value();
        transfer(stream, is_there);
        if (is_there) transfer(stream, value ? *value : value.emplace());
    } else if constexpr (requires { value.resize(0); }) {
        std::uint64_t size = value.size();
        transfer(stream, size);
        if constexpr (reads) value.resize(size);
        if constexpr (Plain<typename Value::value_type>) {
            transfer_memory(value.data(), size);
        } else {
            for (auto& item : value) transfer(stream, item);
        }
    } else {
        std::apply([&](auto&... fields) { (transfer(stream, fields), ...); }, fields_of(value));
    }
}

template <class... Values>
std::string pack(const Values&... values) {
    std::string bytes;
    io::ByteWriter writer(bytes);
    (transfer(writer, const_cast<Values&>(values)), ...);  // Writing changes nothing.
    return bytes;
}

// A std::string_view among the values points into `bytes`.
template <class... Values>
void unpack(std::string_view bytes, Values&... values) {
    io::ByteReader reader(bytes);
    (transfer(reader, values), ...);
}

}  // namespace lcsk::jobs
