// The one table of options. The manifest, the flags, help, the man page, completion and Python all derive from it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "jobs/manifest/job.hpp"

namespace lcsk::jobs {

// A checked word. A choice is its position among the choices, and text stays std::monostate.
using OptionValue = std::variant<std::monostate, bool, std::uint64_t, double, Shard>;

struct OptionType {
    enum class Takes : std::uint8_t {
        nothing,
        word,      // The last one given counts.
        path,      // A second, different one is refused.
        repeated,  // One word each time the flag is given, and all count.
        paths,     // All the words that follow the flag.
        pairs,     // A path, or in a manifest an inline list.
    };

    Takes takes = Takes::word;
    std::string_view placeholder = {};  // As help shows it: "FILE", "N".
    std::string_view allowed = {};      // Completes "must be ...", after any choices.
    std::optional<OptionValue> (*parse)(std::string_view word) = nullptr;
    std::vector<std::string> (*choices)() = nullptr;
    std::string_view default_word = {};  // Such as "auto", with which a flag undoes the manifest's value.

    bool takes_several() const { return takes == Takes::repeated || takes == Takes::paths; }
};

struct Option {
    std::string_view name;  // As a manifest and Python spell it.
    OptionType type;
    std::string_view help;
    char short_flag = 0;

    // "--min-similarity" for min_similarity.
    std::string flag() const;
};

struct OptionGroup {
    std::string_view heading;  // Empty for options that help leaves out.
    std::string_view names;    // Separated by blanks.
};

// The keys of a manifest, which are the options of `run`.
inline constexpr std::array job_keys{
    OptionGroup{"Inputs and output", "sequences references sequences_from references_from pairs output"},
    OptionGroup{"What is computed",
                "k measure alphabet unit strand algorithm chains min_similarity min_ani min_aligned aligned_of scores "
                "screen"},
    OptionGroup{"Resources", "threads memory simd time_limit shard"},
    OptionGroup{"Running again, and failures", "keep_going prune overwrite refresh reread quiet"}};

// Throws io::InputError for an unknown name.
const Option& option_named(std::string_view name);

// Each parser returns nothing for a word that is not wholly such a value.

// Decimal digits alone, capped at the largest signed 64-bit number, which results can store.
std::optional<std::uint64_t> parse_count(std::string_view word);
// Finite, and not negative.
std::optional<double> parse_number(std::string_view word);
// "512M", "1.5G" or "2 GiB". Every unit is a power of 1024, as in Slurm.
std::optional<std::uint64_t> parse_bytes(std::string_view word);
// "90s", "45m", "1h30m", "2d", "11:00:00", "1-12:00:00", or a number of seconds.
std::optional<double> parse_seconds(std::string_view word);
// Such as "2/8".
std::optional<Shard> parse_shard(std::string_view word);
std::optional<bool> parse_switch(std::string_view word);

}  // namespace lcsk::jobs
