#include <fmt/format.h>
#include <fmt/ranges.h>

#include "jobs/cli/help.hpp"

namespace lcsk::jobs {
namespace {

// With no reply, `complete -o default` offers file names; `compopt +o default` stops that where they would not do.
constexpr std::string_view script = R"bash(# bash completion for lcsk and lcsk-mpi, from `lcsk help --bash-completion`.
_lcsk() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} command=${{COMP_WORDS[1]}} words=
    if [[ $current == '=' ]]; then
        current=
    elif [[ $previous == '=' ]]; then
        previous=${{COMP_WORDS[COMP_CWORD - 2]}}
    fi
    if [[ ${{COMP_WORDS[0]}} == *lcsk-mpi ]]; then
        command=run
    elif ((COMP_CWORD == 1)); then
        command=help
    fi
    case $command:$previous:$current in
{cases}        help:*) words='{commands}' ;;
        *) return ;;
    esac
    compopt +o default 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _lcsk lcsk lcsk-mpi
)bash";

}  // namespace

std::string bash_completion() {
    std::string cases = "        help:*lcsk:-*) words='--help --version' ;;\n";
    std::vector<std::string_view> names;
    for (const Command& command : commands()) {
        names.push_back(command.name);
        std::vector<std::string_view> flags{"--help"};
        for (const Option& option : command.options) {
            if (option.group == Option::unlisted) continue;
            flags.push_back(option.flag);
            if (option.takes != Option::Takes::word) continue;
            std::string pattern = fmt::format("{}:{}:*", command.name, option.flag);
            if (option.short_flag != 0) pattern += fmt::format(" | {}:-{}:*", command.name, option.short_flag);
            cases += fmt::format("        {}) words='{}' ;;\n", pattern, fmt::join(option.choices, " "));
        }
        cases += fmt::format("        {}:*:-*) words='{}' ;;\n", command.name, fmt::join(flags, " "));
    }
    return fmt::format(script, fmt::arg("cases", cases), fmt::arg("commands", fmt::join(names, " ")));
}

}  // namespace lcsk::jobs
