// The one table of options. The manifest, the flags, help, the man page, completion and Python all derive from it.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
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

inline constexpr std::uint64_t max_manifest_bytes = std::uint64_t{64} << 20;

struct Setting {
    std::vector<InputSpec> words = {};
    std::vector<InputSpecPair> pairs = {};  // Of an inline list.
    std::string place = {};                 // "job.toml:3", or empty for a flag.
    OptionValue value = {};
};

// The options that were given, in a manifest and as flags, each checked once against its type.
class Settings {
public:
    // A flag replaces the manifest's value. Throws io::InputError, which names every bad key and value.
    explicit Settings(const FlagValues& flags, const std::optional<std::filesystem::path>& manifest = std::nullopt);

    // An option that was not given has an empty setting.
    const Setting& operator[](std::string_view name) const;
    // `names` are separated by blanks.
    bool has_any(std::string_view names) const;
    bool is_on(std::string_view name) const { return value_or(name, false); }
    std::string word(std::string_view name) const;

    // Leaves `target` as it is, at its default, unless the option was given.
    template <class Target>
    void read(std::string_view name, Target& target) const {
        const auto assign = [&]<class Value>(const Value& value) {
            if constexpr (requires { static_cast<Target>(value); }) target = static_cast<Target>(value);
        };
        std::visit(assign, (*this)[name].value);
    }

    template <class Value>
    Value value_or(std::string_view name, Value otherwise) const {
        read(name, otherwise);
        return otherwise;
    }

    // Refuses an empty path.
    std::vector<InputSpec> paths(std::string_view name) const;
    // Refuses a second path, which would otherwise be dropped. Empty if none was given, and "-" stays.
    std::filesystem::path path(std::string_view name) const;

    // A line such as "job.toml:3: k = 0: k must be ...", for a cause such as "must be ...".
    std::string fault(std::string_view name, std::string_view cause) const;

private:
    std::map<std::string_view, Setting> settings_;
};

// Where a relative path in this file starts: its folder, or the working folder if it is a pipe.
std::filesystem::path folder_of(const std::filesystem::path& file);

// Throws one io::InputError with a line for each error, if there is any.
void throw_if_any(const std::vector<std::string>& errors);

}  // namespace lcsk::jobs
