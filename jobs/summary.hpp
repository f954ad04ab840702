// A few named figures for standard output: aligned lines for people, or one JSON object for scripts.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// Keys are as JSON has them. For people, underscores become spaces.
class Summary {
public:
    void add_text(std::string_view key, std::string_view text);
    void add_count(std::string_view key, std::uint64_t count);
    // `key` gets "_bytes" or "_seconds" in JSON.
    void add_size(std::string_view key, std::uint64_t bytes);
    void add_duration(std::string_view key, double seconds);

    void print(bool json) const;

private:
    struct Line {
        std::string label;
        std::string shown;
        std::string json;
    };

    void add(std::string_view key, std::string_view unit, std::string shown, std::string_view json);

    std::vector<Line> lines_;
};

}  // namespace lcsk::jobs
