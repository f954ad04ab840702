// The only user of CLI11. It sorts words into options and converts none: CLI11 would read -1 as a huge count and 010
// as 8, and the manifest's code must check the same values anyway.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "io/base/error.hpp"
#include "jobs/cli/commands.hpp"
#include "jobs/cli/task_commands.hpp"
#include "jobs/manifest/nearest_word.hpp"

namespace lcsk::jobs {
namespace {

// CLI11 gives meanings of its own to words such as "", "++" and the glob "[ab]*.f[an]". Behind this mark, which no
// argument can hold, it leaves them alone.
constexpr char value_mark = '\0';

std::string marked(std::string word, bool is_operand) {
    if (is_operand || word == "-" || !word.starts_with('-')) return word.insert(0, 1, value_mark);
    const std::size_t equals = word.find('=');
    if (word.starts_with("--") && equals != std::string::npos) word.insert(equals + 1, 1, value_mark);
    return word;
}

std::string unmarked(std::string word) {
    std::erase(word, value_mark);
    return word;
}

[[noreturn]] void refuse(const Command& command, std::string_view cause) {
    throw io::InputError(fmt::format("{}\nusage: {} {} [options]; --help lists the options", cause, command.invocation,
                                     command.operands));
}

[[noreturn]] void refuse_option(const Command& command, const std::string& word) {
    const std::string flag = word.substr(0, word.find('='));
    std::vector<std::string> flags{"--help"};
    for (const Option& option : command.options) flags.push_back(option.flag);
    std::optional<std::string> nearest = own_option_for(command, flag);
    if (!nearest) nearest = nearest_word(flag, flags);
    refuse(command, fmt::format("{} has no option {}{}", command.invocation, flag,
                                nearest ? fmt::format("; did you mean {}?", *nearest) : ""));
}

CLI::Option* declare(CLI::App& app, const Option& option) {
    const std::string names =
        option.short_flag == 0 ? option.flag : fmt::format("-{},{}", option.short_flag, option.flag);
    if (option.takes == Option::Takes::nothing) {
        return app.add_flag(fmt::format("{},!--no-{}", names, option.flag.substr(2)));
    }
    CLI::Option* declared = app.add_option(names)->take_all();
    return option.takes == Option::Takes::paths ? declared->expected(1, -1)->allow_extra_args() : declared;
}

std::vector<std::string> values_of(const Command& command, const Option& option, const CLI::Option& parsed) {
    std::vector<std::string> values;
    for (const std::string& value : parsed.results()) {
        if (value.starts_with("--"))
            refuse(command, fmt::format("{} needs a value before {}", option.flag, unmarked(value)));
        values.push_back(unmarked(value));
    }
    const bool keeps_all = option.takes == Option::Takes::paths || option.takes == Option::Takes::repeated_path;
    if (!keeps_all) values.erase(values.begin(), values.end() - 1);
    if (option.takes == Option::Takes::nothing && values[0] != "true" && values[0] != "false") {
        refuse(command, fmt::format("{} is a switch, and takes true or false, not '{}'", option.flag, values[0]));
    }
    return values;
}

void check_operands(const Command& command, const std::vector<std::string>& operands) {
    if (operands.size() < command.min_operands) {
        refuse(command, fmt::format("{} needs {}", command.invocation, command.operands));
    }
    if (operands.size() <= command.max_operands) return;
    const bool takes_job = command.name == "run" || command.name == "plan";
    refuse(command, fmt::format("'{}' is one argument too many{}", operands[command.max_operands],
                                takes_job ? "; files to compare go after --sequences" : ""));
}

}  // namespace

Arguments parse_arguments(const Command& command, const std::vector<std::string>& words) {
    CLI::App app;
    app.allow_extras();
    app.set_help_flag();
    const CLI::Option* help = app.add_flag("-h,--help");
    const CLI::Option* version = app.add_flag("--version");
    std::vector<const CLI::Option*> declared;
    declared.reserve(command.options.size());
    for (const Option& option : command.options) declared.push_back(declare(app, option));

    std::vector<std::string> reversed;
    const auto end_of_options = std::find(words.begin(), words.end(), "--");
    for (auto word = words.end(); word != words.begin();) {
        --word;
        reversed.push_back(word == end_of_options ? *word : marked(*word, word > end_of_options));
    }
    try {
        app.parse(reversed);
    } catch (const CLI::ArgumentMismatch& error) {
        const std::string_view message = error.what();
        refuse(command, fmt::format("{} needs a value", message.substr(0, message.find(':'))));
    } catch (const CLI::ParseError& error) {
        refuse(command, error.what());
    }

    Arguments arguments;
    arguments.help = help->count() > 0;
    arguments.version = version->count() > 0;
    if (arguments.help || arguments.version) return arguments;
    for (const std::string& word : app.remaining()) {
        if (word == "--") continue;
        if (!word.starts_with(value_mark)) refuse_option(command, unmarked(word));
        arguments.operands.push_back(unmarked(word));
    }
    for (std::size_t index = 0; index < declared.size(); ++index) {
        const Option& option = command.options[index];
        if (declared[index]->count() == 0) continue;
        arguments.flags[std::string(option.name)] = values_of(command, option, *declared[index]);
    }
    check_operands(command, arguments.operands);
    return arguments;
}

}  // namespace lcsk::jobs
