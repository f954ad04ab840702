// Help, the man page and shell completion, from the tables of commands and options.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <utility>

#include "engine/core/simd.hpp"
#include "io/base/system.hpp"
#include "io/input/encoding.hpp"
#include "jobs/cli/command_table.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::string_view program_description =
    "lcsk compares, searches and clusters genomes by their average nucleotide identity (ANI). It compares genes, "
    "proteins and any other text exactly, by their longest common subsequence in k-length substrings (LCSk).";

constexpr std::array<std::pair<ExitCode, std::string_view>, 5> exit_code_meanings{{
    {ExitCode::done, "Done"},
    {ExitCode::failed, "Failed while working; finished work is kept"},
    {ExitCode::bad_input, "Bad usage or input; nothing was changed"},
    {ExitCode::incomplete, "Done, but --keep-going left some pairs without a result"},
    {ExitCode::stopped, "Stopped by a signal or --time-limit; the same command continues"},
}};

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

// Such as "-o, --output FILE".
std::string synopsis_of(const Option& option) {
    std::string text =
        option.short_flag == 0 ? option.flag() : fmt::format("-{}, {}", option.short_flag, option.flag());
    if (option.name.size() == 1) text.resize(2);  // --k works too, but nobody writes it.
    const OptionType& type = option.type;
    if (type.takes == OptionType::Takes::nothing) return text;
    return fmt::format("{} {}{}", text, type.placeholder, type.takes == OptionType::Takes::paths ? "..." : "");
}

std::string help_of(const Option& option, const Command& command) {
    if (option.name == "columns") return fmt::format("{} {}", option.help, fmt::join(command.columns, ", "));
    return std::string(command.own_help.contains(option.name) ? command.own_help.at(option.name) : option.help);
}

// Escapes one line of text. Its hyphens stay ASCII, so that options can be searched for and copied.
std::string roff(std::string_view text) {
    std::string line = "\\&";
    for (const char character : text) {
        if (character == '-' || character == '\\') line += '\\';
        line += character == '\\' ? 'e' : character;
    }
    return line;
}

// `described` holds the options that earlier commands have listed.
std::string section_of(const Command& command, std::set<std::string>& described) {
    std::string text = fmt::format(".SS \"{}\"\n{}\n", roff(fmt::format("{} {}", command.invocation, command.operands)),
                                   roff(command.description));
    std::string repeated;
    for (const Option& option : command.options(false)) {
        const std::string help = help_of(option, command);
        if (described.insert(option.flag() + help).second) {
            text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(synopsis_of(option)), roff(help));
        } else {
            repeated += (repeated.empty() ? "" : ", ") + option.flag();
        }
    }
    if (!repeated.empty())
        text += fmt::format(".PP\n{}\n", roff(fmt::format("Options described above: {}.", repeated)));
    return text;
}

std::string man_page() {
    std::string text = fmt::format(
        ".TH LCSK 1 \"\" \"lcsk {}\" \"User Commands\"\n.nh\n.ad l\n"
        ".SH NAME\nlcsk, lcsk\\-mpi \\- compare genomes by ANI, and any sequences exactly by LCSk\n"
        ".SH SYNOPSIS\n.nf\n",
        io::program_version());
    for (const Command& command : commands()) {
        text += fmt::format("\\fB{}\\fR {} [options]\n", command.invocation, roff(command.operands));
    }
    text += fmt::format(
        "\\fBmpirun lcsk\\-mpi\\fR [COMMAND] ARGUMENTS\n\\fBlcsk \\-\\-version\\fR\n.fi\n"
        ".SH DESCRIPTION\n{}\n.PP\n{}\n.SH COMMANDS\n",
        roff(program_description),
        roff("Data goes to standard output, and progress and messages to standard error. A switch such as --chains is "
             "turned off by --no-chains. lcsk-mpi spreads run, ani, search, cluster or index over the ranks of an MPI "
             "job."));
    std::set<std::string> described;
    for (const Command& command : commands()) text += section_of(command, described);

    text += fmt::format(
        ".SH MANIFEST\n{}\n.PP\n.RS\n.nf\nsequences = [\"genomes/*.fna.gz\"]\nk = 16\noutput = "
        "\"results.h5\"\n.fi\n.RE\n"
        ".SH EXAMPLES\n",
        roff("A flat TOML file whose keys are the options of run, with _ for -. A relative path starts from the "
             "folder of the file that holds it."));
    for (const Command& command : commands()) {
        for (const Example& example : command.examples) {
            text += fmt::format(".TP\n{}:\n\\fB{} {}\\fR\n", roff(example.purpose), command.invocation,
                                roff(example.arguments));
        }
    }
    text += ".SH \"EXIT STATUS\"\n";
    for (const auto& [code, meaning] : exit_code_meanings) {
        text += fmt::format(".TP\n.B {}\n{}\n", static_cast<int>(code), roff(meaning));
    }
    return text +
           ".SH \"SEE ALSO\"\nThe manual and example manifests in share/doc/lcsk, under the prefix of the "
           "installation.\n.PP\nS. Deorowicz and S. Grabowski,\n"
           ".IR \"Efficient algorithms for the longest common subsequence in k-length substrings\" .\n";
}

// With no reply, `complete -o default` offers file names; `compopt +o default` stops that where they would not do.
constexpr std::string_view completion_script =
    R"bash(# bash completion for lcsk and lcsk-mpi, from `lcsk help --bash-completion`.
_lcsk() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} command=${{COMP_WORDS[1]}} words=
    if [[ $current == '=' ]]; then
        current=
    elif [[ $previous == '=' ]]; then
        previous=${{COMP_WORDS[COMP_CWORD - 2]}}
    fi
    if [[ ${{COMP_WORDS[0]}} == *lcsk-mpi ]]; then
        [[ " {mpi_commands} " == *" $command "* ]] || command=run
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

std::string bash_completion() {
    std::string cases = "        help:*lcsk:-*) words='--help --version' ;;\n";
    std::vector<std::string_view> names;
    for (const Command& command : commands()) {
        names.push_back(command.name);
        std::string flags = "--help";
        for (const Option& option : command.options(false)) {
            flags += ' ' + option.flag();
            if (option.type.takes != OptionType::Takes::word) continue;
            std::vector<std::string> words;
            if (option.type.choices != nullptr) words = option.type.choices();
            if (io::is_one_of(option.name, "columns value")) words = command.columns;
            std::string pattern = fmt::format("{}:{}:*", command.name, option.flag());
            if (option.short_flag != 0) pattern += fmt::format(" | {}:-{}:*", command.name, option.short_flag);
            cases += fmt::format("        {}) words='{}' ;;\n", pattern, fmt::join(words, " "));
        }
        cases += fmt::format("        {}:*:-*) words='{}' ;;\n", command.name, flags);
    }
    return fmt::format(completion_script, fmt::arg("mpi_commands", mpi_commands), fmt::arg("cases", cases),
                       fmt::arg("commands", fmt::join(names, " ")));
}

}  // namespace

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
    std::string_view heading;
    for (const OptionGroup& group : command.groups) {
        if (group.heading.empty()) continue;
        if (std::exchange(heading, group.heading) != group.heading) text += fmt::format("\n{}:\n", heading);
        for (const std::string_view name : io::words_of(group.names)) {
            const Option& option = option_named(name);
            const std::string synopsis = std::string(option.short_flag == 0 ? 6 : 2, ' ') + synopsis_of(option);
            text += fmt::format("{:{}} {}", synopsis, help_column - 1, wrapped(help_of(option, command), help_column));
        }
    }
    text += "\nExamples:\n";
    for (const Example& example : command.examples) {
        text += fmt::format("  # {}\n  {} {}\n", example.purpose, command.invocation, example.arguments);
    }
    return text;
}

ExitCode help_command(const Arguments& arguments) {
    const Settings settings(arguments.flags);
    std::string text = arguments.operands.empty() ? general_help() : command_help(find_command(arguments.operands[0]));
    if (settings.is_on("man")) text = man_page();
    if (settings.is_on("bash_completion")) text = bash_completion();
    return print_text(text);
}

}  // namespace lcsk::jobs
