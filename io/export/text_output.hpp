// Buffered text on its way to standard output or a file, with every write checked.
#pragma once

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::io {

struct Fixed {
    double value;
    int decimals;
};

class TextOutput {
public:
    TextOutput(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

    void put(char character) {
        *room(1) = character;
        ++used_;
    }
    void put(std::string_view text) {
        if (text.empty()) return;
        std::memcpy(room(text.size()), text.data(), text.size());
        used_ += text.size();
    }
    void put_integer(std::int64_t value);
    // Rounds as printf's %.*f does, for 1 to 20 decimals.
    void put_fixed(double value, int decimals);

    // One line of tab-separated text, integers and Fixed numbers.
    template <class... Cells>
    void put_line(const Cells&... cells) {
        std::size_t left = sizeof...(cells);
        ((put_part(cells), put(--left == 0 ? '\n' : '\t')), ...);
    }

    // Leaves room for `bytes` more.
    void flush(std::size_t bytes = 0);

private:
    void put_part(std::string_view text) { put(text); }
    void put_part(std::int64_t value) { put_integer(value); }
    void put_part(Fixed number) { put_fixed(number.value, number.decimals); }
    char* room(std::size_t bytes) {
        if (used_ + bytes > buffer_.size()) flush(bytes);
        return buffer_.data() + used_;
    }

    int descriptor_;
    std::string name_;
    std::vector<char> buffer_;
    std::size_t used_ = 0;
};

// Lets `write` fill the file at `path`, or standard output for an empty path or "-". A regular file is replaced only
// once it is whole. Ends quietly if the reader of a pipe went away, as `head` does; other failures are thrown.
void write_text(const std::filesystem::path& path, const std::function<void(TextOutput&)>& write);

}  // namespace lcsk::io
