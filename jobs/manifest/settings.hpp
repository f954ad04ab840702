// The options that were given, in a manifest and as flags, each checked once against its type.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/manifest/options.hpp"

namespace lcsk::jobs {

inline constexpr std::uint64_t max_manifest_bytes = std::uint64_t{64} << 20;

struct Setting {
    std::vector<InputSpec> words = {};
    std::vector<InputSpecPair> pairs = {};  // Of an inline list.
    std::string place = {};                 // "job.toml:3", or empty for a flag.
    OptionValue value = {};
};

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
