#include "jobs/cli/task_commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "io/input/encoding.hpp"
#include "jobs/cli/usage_warnings.hpp"
#include "jobs/commands/index.hpp"
#include "jobs/commands/task.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/tasks/columns.hpp"

namespace lcsk::jobs {
namespace {

using Takes = Option::Takes;

constexpr std::string_view task_inputs = "Inputs";
constexpr std::string_view task_question = "What is asked";
constexpr std::string_view task_outputs = "What is written";
constexpr std::string_view task_resources = "Resources";
constexpr std::string_view task_again = "Running again with an -o that ends in .h5, and failures";

// Gathers a task's options in the order of its help.
class TaskOptions {
public:
    explicit TaskOptions(TaskKind kind) {
        const bool is_cluster = kind == TaskKind::cluster;
        add_inputs(kind);
        is_cluster ? add_clustering() : add_thresholds(kind);
        add_key("screen", task_question, "Skip pairs by their sketches (default); --no-screen aligns every pair");
        add_outputs(kind);
        add_keys("threads memory time_limit", task_resources);
        if (kind == TaskKind::ani) add_keys("shard", task_resources);
        add_keys("keep_going prune overwrite refresh reread quiet", task_again);
        add_keys("sequences sequences_from k measure alphabet strand algorithm simd", Option::unlisted);
        if (!is_cluster) add_keys("references_from min_similarity", Option::unlisted);
    }

    // These are the options of `lcsk index`.
    TaskOptions() {
        add_list();
        add_key("unit", task_inputs,
                "What one genome is: a file (default) or a record. It is fixed when the index is made");
        add_key("output", task_outputs, "The index to make, or to add to");
        options.push_back({"remove", "--remove", 0, Takes::repeated_path, "NAME", task_outputs,
                           "Drop the genome of this name; it may be repeated"});
        add_key("overwrite", task_outputs, "Let a new genome replace the stored one of its name");
        add_keys("threads memory time_limit", task_resources);
        const std::string_view again = find_key("quiet")->group;
        add_key("keep_going", again, "Leave out a bad input, and store the rest");
        add_keys("reread quiet", again);
        add_keys("sequences sequences_from simd", Option::unlisted);
    }

    std::vector<Option> options;

private:
    void add_key(std::string_view name, std::string_view group, const char* help = nullptr) {
        Option& option = options.emplace_back(option_for(*find_key(name)));
        option.group = group;
        if (help != nullptr) option.help = help;
    }

    void add_keys(std::string_view names, std::string_view group) {
        for (const std::string_view name : io::words_of(names)) add_key(name, group);
    }

    void add_list() {
        options.push_back({"list", "--list", 0, Takes::repeated_path, "FILE", task_inputs,
                           "A text file that lists more genomes, one path a line"});
    }

    void add_inputs(TaskKind kind) {
        if (kind != TaskKind::cluster) {
            add_key("references", task_inputs, "Files, folders, globs or indexes to compare each query with");
            options.back().short_flag = 'r';
        }
        add_list();
        if (kind != TaskKind::cluster) {
            options.push_back({"reference_list", "--reference-list", 0, Takes::repeated_path, "FILE", task_inputs,
                               "A text file that lists more references"});
        }
        if (kind == TaskKind::ani) add_key("pairs", task_inputs);
        add_key("unit", task_inputs, "What one genome is: a file (default) or a record");
    }

    void add_thresholds(TaskKind kind) {
        if (kind == TaskKind::search) {
            options.push_back(
                {"best", "--best", 0, Takes::word, "N", task_question, "Hits to list for each query (default: 5)"});
        }
        add_key("min_ani", task_question, "Only pairs of at least this identity, 0 to 100");
        add_key("min_aligned", task_question,
                "Only pairs in which this much of a genome aligns, 0 to 100; without it, a pair needs 15 to have an "
                "identity");
        add_key("aligned_of", task_question, "Of which genome --min-aligned is asked: either (default) or both");
    }

    void add_clustering() {
        std::vector<std::string> presets;
        presets.reserve(cluster_presets.size());
        for (const ClusterPreset& preset : cluster_presets) presets.emplace_back(preset.name);
        options.push_back({"preset", "--preset", 0, Takes::word, "NAME", task_question,
                           "species (default: 95% identity, 50% aligned), strain (99, 50), votu (95, 85, of records), "
                           "virus-species or virus-genus (total_ani of 95 or 70, complete linkage)",
                           presets});
        add_key("min_ani", task_question, "Link genomes of at least this identity (default: the preset's)");
        add_key("min_aligned", task_question, "Link genomes only if this much aligns (default: the preset's)");
        add_key("aligned_of", task_question, "Of which genome --min-aligned is asked: either (default) or both");
        options.push_back({"method",
                           "--method",
                           0,
                           Takes::word,
                           "NAME",
                           task_question,
                           "greedy (default), or the linkage: single, complete or average",
                           {cluster_method_names.begin(), cluster_method_names.end()}});
        options.push_back({"quality", "--quality", 0, Takes::repeated_path, "TABLE", task_question,
                           "A table of CheckM, CheckM2, dRep or GTDB. The best genome then has the highest "
                           "completeness - 5 x contamination, and not the highest N50"});
    }

    void add_outputs(TaskKind kind) {
        const std::vector<std::string> formats(io::export_format_names.begin(), io::export_format_names.end());
        const std::vector<std::string> columns = possible_columns(kind);
        options.push_back({"output", "--output", 'o', Takes::repeated_path, "FILE", task_outputs,
                           "Write here, not to standard output. It may be repeated, and the ending picks the form: "
                           ".tsv, .csv, .html (a page), .svg (the heat map), .nwk (a tree), .phy (distances), or .h5 "
                           "(results, with which the job resumes and grows)"});
        if (kind == TaskKind::cluster) {
            options.push_back({"representatives", "--representatives", 0, Takes::path, "DIR", task_outputs,
                               "Link or write each cluster's representative into this folder"});
            options.push_back({"copy", "--copy", 0, Takes::nothing, "", task_outputs,
                               "Copy the representatives into their folder, in place of links"});
        }
        options.push_back({"format", "--format", 'f', Takes::word, "NAME", task_outputs,
                           fmt::format("The form of the text, whatever the ending: {}", fmt::join(formats, ", ")),
                           formats});
        options.push_back({"columns", "--columns", 0, Takes::word, "LIST", task_outputs,
                           fmt::format("The table's columns, joined by commas, from: {}", fmt::join(columns, ", ")),
                           columns});
        options.push_back({"value", "--value", 0, Takes::word, "COLUMN", task_outputs,
                           "The column that a matrix or triangle holds (default: ani)", columns});
        options.push_back({"labels", "--labels", 0, Takes::path, "TABLE", task_outputs,
                           "Display names and colour bars for a page or a figure"});
        add_key("chains", task_outputs, "Store the alignments in the results file");
        add_key("scores", task_outputs, "Also find the exact LCSk of each block, for the columns score and similarity");
    }
};

FlagValues with_genomes(const Arguments& arguments) {
    FlagValues flags = arguments.flags;
    std::vector<std::string>& genomes = flags["sequences"];
    genomes.insert(genomes.begin(), arguments.operands.begin(), arguments.operands.end());
    return flags;
}

template <TaskKind kind>
ExitCode answer_task(const Arguments& arguments) {
    return task_command(make_task(kind, with_genomes(arguments), Printing::unless_written), arguments.command_line);
}

ExitCode index_genomes(const Arguments& arguments) {
    const IndexRequest request = make_index_request(with_genomes(arguments));
    warn_of_index_ending(request.job.output);
    return index_command(request, arguments.command_line);
}

// Each line has one of our options, and then what other programs call it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> foreign_flags{{
    {"--references", "--ref --reference --refs -d --db --database"},
    {"--sequences", "--query --queries -g --genomes --in --input --genome-fasta-files --genome-fasta-directory"},
    {"--list", "-l --ql --queryList --query-list --genome-fasta-list"},
    {"--reference-list", "--rl --refList --ref-list"},
    {"--min-ani", "--ani -sa --S_ani --threshold --identity --min-identity"},
    {"--min-aligned", "--min-af --minFraction -nc --cov_thresh --qcov --min-aligned-fraction --coverage"},
    {"--best", "-n --top"},
    {"--threads", "-p --processors --cpus"},
    {"--method", "--algorithm --clusterAlg --linkage"},
    {"--quality", "--genomeInfo --genome-info --checkm-tab-table --checkm2-quality-report --checkm --checkm2"},
    {"--representatives", "--output-representative-fasta-directory --reps"},
    {"--output", "--out --output-cluster-definition"},
}};

}  // namespace

std::vector<Command> task_commands() {
    // clang-format off
    return {
        {"ani", "lcsk ani", "GENOME... [-r REFERENCE...]", 0, SIZE_MAX,
         "How alike are these genomes? Identity, aligned shares and SNPs",
         "Aligns each pair of genomes, or each genome with each reference, and lists the pairs that have an average "
         "nucleotide identity (ANI). A GENOME is a file, folder, glob or index. Values are in percent.",
         TaskOptions(TaskKind::ani).options,
         {{"Two genomes", "a.fna.gz b.fna.gz"},
          {"A folder, as a table, a page and a tree", "genomes/ -o ani.tsv -o ani.html -o ani.nwk"},
          {"A long job that can be stopped, resumed and extended", "genomes/ -o ani.h5 -o ani.tsv"},
          {"In place of skani dist", "new/ -r genomes/ --format skani"}},
         answer_task<TaskKind::ani>},

        {"search", "lcsk search", "QUERY... -r REFERENCE...", 0, SIZE_MAX,
         "What is this? The closest references, and whether of the same species",
         "Lists the best references for each query: first those that align half of it, by identity, and then the "
         "others, by matching bases. Only references that have a chance are aligned.",
         TaskOptions(TaskKind::search).options,
         {{"A new isolate against a folder", "new.fna -r genomes/"},
          {"The one best hit of each bin, in an index", "bins/ -r refs.lcsk --best 1 -o hits.tsv"}},
         answer_task<TaskKind::search>},

        {"cluster", "lcsk cluster", "GENOME... | RESULTS", 0, SIZE_MAX,
         "Which are the same, and which one do I keep? Clusters and representatives",
         "Groups genomes and picks the best of each group. By default it goes from the best genome down, and each "
         "becomes a representative unless it is linked to one. Given a results file, it computes nothing.",
         TaskOptions(TaskKind::cluster).options,
         {{"Species", "genomes/"},
          {"Dereplicate bins", "bins/ --quality quality_report.tsv --representatives kept/"},
          {"Viral contigs into vOTUs", "contigs.fna --preset votu -o votus.tsv"},
          {"Another threshold, from stored results", "ani.h5 --min-ani 99 --method average"}},
         answer_task<TaskKind::cluster>},

        {"index", "lcsk index", "GENOME... -o FILE", 0, SIZE_MAX,
         "Store genomes in one file, ready to compare",
         "Makes an index, or adds to the one that FILE is. An index is accepted wherever genomes are, and FILE/NAME "
         "stands for one of them. status, export and verify describe, list and check it.",
         TaskOptions().options,
         {{"A folder; given again, only what is new is read", "genomes/ -o refs.lcsk"},
          {"Each record as a genome", "phages.fna --unit record -o phages.lcsk"},
          {"Drop one", "--remove GCF_000005845 -o refs.lcsk"}},
         index_genomes},
    };
    // clang-format on
}

std::optional<std::string> own_option_for(const Command& command, std::string_view foreign_flag) {
    for (const auto& [own, foreign] : foreign_flags) {
        if (io::is_one_of(foreign_flag, foreign) && std::ranges::count(command.options, own, &Option::flag) > 0) {
            return std::string(own);
        }
    }
    return std::nullopt;
}

}  // namespace lcsk::jobs
