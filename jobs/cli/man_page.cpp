#include <fmt/format.h>

#include <set>

#include "io/base/version.hpp"
#include "jobs/cli/help.hpp"

namespace lcsk::jobs {
namespace {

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
    for (const Option& option : command.options) {
        if (option.group == Option::unlisted) continue;
        if (described.insert(option.flag + option.help).second) {
            text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(synopsis_of(option)), roff(option.help));
        } else {
            repeated += fmt::format("{}{}", repeated.empty() ? "" : ", ", option.flag);
        }
    }
    if (!repeated.empty())
        text += fmt::format(".PP\n{}\n", roff(fmt::format("Options described above: {}.", repeated)));
    return text;
}

}  // namespace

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
        "\\fBmpirun lcsk\\-mpi\\fR [MANIFEST] [options]\n\\fBlcsk \\-\\-version\\fR\n.fi\n"
        ".SH DESCRIPTION\n{}\n.PP\n{}\n.SH COMMANDS\n",
        roff(program_description),
        roff("Data goes to standard output, and progress and messages to standard error. A switch such as --chains is "
             "turned off by --no-chains. lcsk-mpi is lcsk run spread over the ranks of an MPI job."));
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

}  // namespace lcsk::jobs
