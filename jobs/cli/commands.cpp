#include "jobs/cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/base/error.hpp"
#include "io/export/columns.hpp"
#include "io/export/export.hpp"
#include "io/input/encoding.hpp"
#include "jobs/cli/actions.hpp"
#include "jobs/cli/task_commands.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/manifest/nearest_word.hpp"

namespace lcsk::jobs {
namespace {

using enum Option::Takes;
using Options = std::vector<Option>;

constexpr std::string_view general = "Options";
constexpr std::string_view printing = "What is printed";

Options operator+(Options first, const Options& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

Option::Takes taken_by(KeyKind kind) {
    if (kind == KeyKind::toggle) return nothing;
    if (kind == KeyKind::value) return word;
    return kind == KeyKind::paths ? paths : path;
}

Options job_options(bool for_pair) {
    Options options;
    for (const Key& key : job_keys()) {
        if (for_pair && !key.for_pair) continue;
        const bool stray = for_pair && key.name == "quiet";  // The rest of its group is not for a pair.
        options.push_back(option_for(key));
        if (stray) options.back().group = printing;
    }
    return options;
}

Options export_options() {
    const std::vector<std::string> formats(io::export_format_names.begin(), io::export_format_names.end());
    const std::vector<std::string> columns = io::all_column_names();
    return {
        {"format", "--format", 'f', word, "NAME", printing,
         "tsv (default), csv, matrix, triangle, phylip, strict-phylip, newick, chains, paf, skani or fastani", formats},
        {"columns", "--columns", 0, word, "LIST", printing,
         fmt::format("The columns of tsv or csv, joined by commas, from: {}", fmt::join(columns, ", ")), columns},
        {"value", "--value", 0, word, "COLUMN", printing,
         "The column that matrix or triangle holds (default: similarity, or ani for that measure)", columns},
        {"text_output", "--output", 'o', path, "FILE", printing, "Write to this file, not to standard output"}};
}

Options row_filter_options() {
    constexpr std::string_view rows = "Which pairs are printed";
    return {{"min_ani", "--min-ani", 0, word, "PERCENT", rows, "Only those with at least this ani"},
            {"min_aligned", "--min-aligned", 0, word, "PERCENT", rows,
             "Only those in which this much of a sequence aligns"},
            {"aligned_of", "--aligned-of", 0, word, "NAME", rows,
             "Of which sequence that is asked: either (default) or both", find_key("aligned_of")->choices()},
            {"min_similarity", "--min-similarity", 0, word, "FRACTION", rows, "Only those at least this similar"},
            {"best", "--best", 0, word, "N", rows, "Of those, only each sequence's N best hits"}};
}

Option toggle(std::string_view name, const char* flag, const char* help, char short_flag = 0) {
    return {name, flag, short_flag, nothing, "", general, help};
}

std::vector<Command> make_commands() {
    const Option json = toggle("json", "--json", "Print JSON, for scripts");
    // clang-format off
    return {
        {"run", "lcsk run", "[MANIFEST]", 0, 1,
         "Compute a job into an HDF5 file, reusing earlier work",
         "Compares the pairs of a job and stores the results. A job is a TOML manifest, flags, or both: every key is "
         "also a flag, and flags win. Run the same command again to continue after a stop or to add sequences; only "
         "missing pairs are computed.",
         job_options(false),
         {{"The job in a manifest", "job.toml"},
          {"All genomes in a folder against each other", "--sequences genomes -o results.h5"},
          {"Whole-genome identity, with the alignments", "--sequences genomes --measure ani --chains -o ani.h5"},
          {"Each protein of one file against each of another",
           "--sequences new.faa --references known.faa --alphabet protein --unit record -o hits.h5"}},
         actions::run},

        {"pair", "lcsk pair", "A B", 2, 2,
         "Compare two files and print the result",
         "Compares A with B and prints what export would, with no results file in between.",
         Options{toggle("literal", "--literal", "A and B are the sequences themselves, not files")} +
             job_options(true) + export_options(),
         {{"Two genomes", "a.fna.gz b.fna.gz"},
          {"Their aligned blocks", "a.fna.gz b.fna.gz --measure ani --format paf"},
          {"The subsequence of two short strings", "--literal ACAAC CACAA -k 2 --format chains"}},
         actions::pair},

        {"plan", "lcsk plan", "[MANIFEST]", 0, 1,
         "Check a job and estimate its time, memory and disk",
         "Reads a job's inputs and prints its sequences, its pairs, those already done, and what the rest would take. "
         "It writes nothing.",
         Options{json} + job_options(false),
         {{"Before asking a cluster for 16 cores", "job.toml --threads 16"}},
         actions::plan},

        {"status", "lcsk status", "RESULTS", 1, 1,
         "Say how far a job is",
         "Says whether the job that writes RESULTS is finished, running or interrupted, and how many pairs are done.",
         {json},
         {{"From a script", "results.h5 --json"}},
         actions::status},

        {"export", "lcsk export", "RESULTS", 1, 1,
         "Print results as a table, a matrix, a tree or alignments",
         "Prints results as text. Of an unfinished job it prints the finished pairs, and says so.",
         export_options() + row_filter_options(),
         {{"A spreadsheet", "results.h5 --format csv -o results.csv"},
          {"A tree", "results.h5 --format newick -o results.nwk"},
          {"Each sequence's best hit", "results.h5 --best 1"},
          {"Chosen columns", "results.h5 --columns a,b,distance"}},
         actions::export_text},

        {"report", "lcsk report", "RESULTS -o FILE.html", 1, 1,
         "Write a page with a heat map, clusters, dot plots and neighbours",
         "Writes one HTML file that needs no network, or with the ending .svg its heat map alone. Results of ani are "
         "clustered as lcsk cluster does by default. The dot plots come from the chains that run --chains stores.",
         {{"text_output", "--output", 'o', path, "FILE", general, "The page to write, or a figure that ends in .svg"},
          {"labels", "--labels", 0, path, "TABLE", general, "A table of metadata, for display names and colour bars"},
          {"min_ani", "--min-ani", 0, word, "PERCENT", general, "The ani that links a cluster (default 95)"},
          {"min_aligned", "--min-aligned", 0, word, "PERCENT", general,
           "How much of a genome must align for that (default 50)"}},
         {{"A page to open in a browser", "results.h5 -o report.html"},
          {"A figure, with your names and colours", "results.h5 --labels samples.tsv -o figure.svg"}},
         actions::report},

        {"verify", "lcsk verify", "RESULTS", 1, 1,
         "Check a results file, and its chains against the inputs",
         "Checks every checksum, that the values agree with each other, that no input has changed, and that each "
         "stored chain is in order, matches the sequences and adds up to its score.",
         {toggle("file_only", "--file-only", "Check all that can be checked without reading the inputs")},
         {{"Before publishing", "results.h5"}},
         actions::verify},

        {"merge", "lcsk merge", "-o RESULTS SHARD...", 1, SIZE_MAX,
         "Join the shards of one job",
         "Joins the files that run --shard wrote, and names any that is missing, repeated, unfinished or foreign.",
         {{"output", "--output", 'o', path, "FILE", general, "The HDF5 file of the whole job"},
          toggle("prune", "--prune", "Allow dropping results in the output that the shards do not have"),
          toggle("overwrite", "--overwrite", "Allow replacing an output made with other meanings"),
          toggle("quiet", "--quiet", "Print no progress", 'q')},
         {{"After a job array", "-o merged.h5 results.shard-*.h5"}},
         actions::merge},

        {"help", "lcsk help", "[COMMAND]", 0, 1,
         "Describe a command",
         "Prints the list of commands, or the options of one.",
         {toggle("man", "--man", "Print the source of the man page"),
          toggle("bash_completion", "--bash-completion", "Print the completion script for bash")},
         {{"The options of run", "run"}},
         actions::help},
    };
    // clang-format on
}

}  // namespace

Option option_for(const Key& key) {
    return {key.name,       key.flag(), key.short_flag,        taken_by(key.kind),
            key.value_name, key.group,  std::string(key.help), key.choices()};
}

const std::vector<Command>& commands() {
    static const std::vector<Command> table = [] {
        std::vector<Command> all = task_commands();
        for (Command& command : make_commands()) all.push_back(std::move(command));
        return all;
    }();
    return table;
}

const Command& find_command(std::string_view name) {
    std::vector<std::string> names;
    for (const Command& command : commands()) {
        if (command.name == name) return command;
        names.emplace_back(command.name);
    }
    std::string hint = fmt::format("the commands are {}", fmt::join(names, ", "));
    if (const auto nearest = nearest_word(name, names)) hint = fmt::format("did you mean '{}'?", *nearest);
    if (io::is_one_of(name, "dist triangle compare")) hint = "did you mean 'ani'?";
    if (io::is_one_of(name, "dereplicate derep")) hint = "did you mean 'cluster'?";
    if (name == "sketch") hint = "did you mean 'index'?";
    if (name.ends_with(".toml")) hint = fmt::format("did you mean 'lcsk run {}'?", name);
    throw io::InputError(fmt::format("there is no command '{}'; {}", name, hint));
}

}  // namespace lcsk::jobs
