#include "jobs/cli/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/core/simd.hpp"
#include "io/base/version.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::size_t line_width = 100;
constexpr std::size_t help_column = 34;

// The text starts in column `indent`, and stays there on later lines.
std::string wrapped(std::string_view text, std::size_t indent) {
    std::string lines;
    while (indent + text.size() > line_width) {
        const std::size_t blank = text.rfind(' ', line_width - indent);
        if (blank == std::string_view::npos) break;
        lines += fmt::format("{}\n{:{}}", text.substr(0, blank), "", indent);
        text.remove_prefix(blank + 1);
    }
    return fmt::format("{}{}\n", lines, text);
}

}  // namespace

std::string synopsis_of(const Option& option) {
    std::string text = option.short_flag == 0 ? option.flag : fmt::format("-{}, {}", option.short_flag, option.flag);
    if (option.flag.size() == 3) text.resize(2);  // --k works too, but nobody writes it.
    if (option.takes == Option::Takes::nothing) return text;
    return fmt::format("{} {}{}", text, option.value_name, option.takes == Option::Takes::paths ? "..." : "");
}

std::string version_text() {
    return fmt::format("lcsk {}\ninstruction set: {} (available: {})\n", io::program_version(), engine::simd_in_use(),
                       fmt::join(engine::available_simd(), ", "));
}

std::string general_help() {
    std::string text = wrapped(program_description, 0) + "\nUsage: lcsk COMMAND [options]\n\nCommands:\n";
    for (const Command& command : commands()) text += fmt::format("  {:9}{}\n", command.name, command.summary);
    text +=
        "\nExamples:\n"
        "  lcsk ani genomes/ -o ani.tsv -o ani.html\n"
        "  lcsk search new.fna -r genomes/\n"
        "  lcsk cluster genomes/ --representatives kept/\n"
        "  lcsk run --sequences proteins.faa --alphabet protein --unit record -o exact.h5\n"
        "  lcsk export exact.h5 --format csv -o exact.csv\n"
        "\nExit codes:\n";
    for (const auto& [code, meaning] : exit_code_meanings) {
        text += fmt::format("  {:<9}{}\n", static_cast<int>(code), meaning);
    }
    return text + "\nlcsk COMMAND --help lists a command's options; lcsk --version names the instruction set in use.\n";
}

std::string command_help(const Command& command) {
    std::string text = fmt::format("Usage: {} {} [options]\n\n{}", command.invocation, command.operands,
                                   wrapped(command.description, 0));
    std::string_view group;
    for (const Option& option : command.options) {
        if (option.group == Option::unlisted) continue;
        if (std::exchange(group, option.group) != option.group) text += fmt::format("\n{}:\n", group);
        const std::string synopsis = fmt::format("{:{}}{}", "", option.short_flag == 0 ? 6 : 2, synopsis_of(option));
        text += fmt::format("{:{}} {}", synopsis, help_column - 1, wrapped(option.help, help_column));
    }
    text += "\nExamples:\n";
    for (const Example& example : command.examples) {
        text += fmt::format("  # {}\n  {} {}\n", example.purpose, command.invocation, example.arguments);
    }
    return text;
}

}  // namespace lcsk::jobs
