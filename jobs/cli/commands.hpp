// The one table of commands. Parsing, help, the man page and shell completion all derive from it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/exit_code.hpp"
#include "jobs/manifest/job.hpp"
#include "jobs/manifest/keys.hpp"

namespace lcsk::jobs {

struct Option {
    // `paths` takes all the words that follow the flag, and `repeated_path` one for each time that it is given.
    enum class Takes : std::uint8_t { nothing, word, path, paths, repeated_path };
    // Help leaves out the options of this group, which are taken only because `run` takes them.
    static constexpr std::string_view unlisted = "";

    std::string_view name;  // It is the key in Arguments::flags.
    std::string flag;       // An example is "--min-similarity".
    char short_flag = 0;
    Takes takes = Takes::nothing;
    std::string_view value_name;
    std::string_view group;
    std::string help;
    std::vector<std::string> choices = {};
};

Option option_for(const Key& key);

struct Arguments {
    std::vector<std::string> operands;
    FlagValues flags;
    bool help = false;
    bool version = false;
    std::string command_line;
};

struct Example {
    std::string_view purpose;
    std::string_view arguments;
};

struct Command {
    std::string_view name;
    std::string_view invocation;  // An example is "lcsk run".
    std::string_view operands;    // The usage line shows them.
    std::size_t min_operands;
    std::size_t max_operands;
    std::string_view summary;
    std::string_view description;
    std::vector<Option> options;  // They come group by group.
    std::vector<Example> examples;
    ExitCode (*action)(const Arguments&);
};

const std::vector<Command>& commands();

// Throws io::InputError, with a suggestion.
const Command& find_command(std::string_view name);

// `words` follow the command's name. Throws io::InputError; values are checked by those who use them.
Arguments parse_arguments(const Command& command, const std::vector<std::string>& words);

}  // namespace lcsk::jobs
