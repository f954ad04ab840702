// Where the stages of a screen leave their results: in memory, or in files that other processes read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace lcsk::engine {

// Holds chunks, each a list of slices of bytes. A chunk is whole or absent, and never changes. Thread-safe.
class Shelf {
public:
    enum class Kind : std::uint8_t { start, keys, lists, pages, rows };

    struct Chunk {
        Kind kind;
        std::size_t number;
    };

    // Every `stride`-th slice from `first` up to `end`, or up to the chunk's last.
    struct Slices {
        std::size_t first;
        std::size_t end = first + 1;
        std::size_t stride = 1;
    };

    using AddSlice = std::function<void(std::span<const std::byte>)>;
    using MakeRoom = std::function<std::byte*(std::size_t bytes)>;

    virtual ~Shelf() = default;

    virtual bool has(Chunk chunk) const = 0;
    // If two processes write one chunk, the first to finish counts.
    virtual void write(Chunk chunk, const std::function<void(const AddSlice&)>& produce) = 0;
    virtual void read_into(Chunk chunk, Slices slices, const MakeRoom& make_room) const = 0;
    // No chunk of this kind will be read again.
    virtual void drop(Kind kind) = 0;

    template <class Values>
    void append_to(Values& values, Chunk chunk, Slices slices) const {
        read_into(chunk, slices, [&](std::size_t bytes) {
            const std::size_t before = values.size();
            values.resize(before + (bytes + sizeof values[0] - 1) / sizeof values[0]);
            return reinterpret_cast<std::byte*>(values.data() + before);
        });
    }

    template <class Value>
    std::vector<Value> read(Chunk chunk, std::size_t slice) const {
        std::vector<Value> values;
        append_to(values, chunk, {slice});
        return values;
    }
};

template <class Values>
std::span<const std::byte> slice_of(const Values& values) {
    return std::as_bytes(std::span(values));
}

}  // namespace lcsk::engine
