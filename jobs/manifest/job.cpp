#include "jobs/manifest/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "engine/measures.hpp"
#include "io/base/error.hpp"
#include "io/input/encoding.hpp"
#include "jobs/manifest/keys.hpp"
#include "jobs/manifest/nearest_word.hpp"
#include "jobs/manifest/settings.hpp"
#include "jobs/manifest/values.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t most_threads = 4096;
constexpr std::uint64_t least_memory_bytes = 1 << 20;
// This is ten years, which every clock type can hold.
constexpr double longest_time_limit_seconds = 3650.0 * 86400;

// Gives a text such as "a, b or c".
std::string any_of(const std::vector<std::string>& words) {
    std::string text;
    for (std::size_t index = 0; index < words.size(); ++index) {
        text.append(index == 0 ? "" : index + 1 < words.size() ? ", " : " or ").append(words[index]);
    }
    return text;
}

// Turns settings into values, and notes every one that is wrong.
class Checker {
public:
    Checker(Settings settings, std::vector<std::string> errors)
        : settings_(std::move(settings)), errors_(std::move(errors)) {}

    Setting* find(std::string_view key) {
        const auto found = settings_.find(key);
        return found == settings_.end() ? nullptr : &found->second;
    }

    std::vector<InputSpec> paths(std::string_view key) {
        Setting* setting = find(key);
        if (setting == nullptr) return {};
        const auto is_empty = [](const InputSpec& word) { return word.text.empty(); };
        if (std::any_of(setting->words.begin(), setting->words.end(), is_empty)) {
            errors_.push_back(fmt::format("{}: {} has an empty path", setting->words[0].place, key));
        }
        return std::move(setting->words);
    }

    // Gives nothing where the key is absent or its value is refused.
    template <class Parse>
    auto value(std::string_view key, std::string_view allowed, Parse parse) -> decltype(parse("")) {
        const Setting* setting = find(key);
        if (setting == nullptr) return std::nullopt;
        const auto parsed = parse(io::trimmed(setting->words.back().text));
        if (!parsed) refuse(key, fmt::format("must be {}", allowed));
        return parsed;
    }

    template <class Number>
    std::optional<Number> within(std::string_view key, std::string_view allowed,
                                 std::optional<Number> (*parse)(std::string_view), Number least, Number most) {
        return value(key, allowed, [&](std::string_view word) {
            const std::optional<Number> number = parse(word);
            return number && *number >= least && *number <= most ? number : std::nullopt;
        });
    }

    // Gives the position of the key's word among its choices. The first is the default.
    std::size_t choice(std::string_view key) {
        const Setting* setting = find(key);
        if (setting == nullptr) return 0;
        const std::vector<std::string> choices = find_key(key)->choices();
        const std::string word = io::lower_case(io::trimmed(setting->words.back().text));
        const auto found = std::find(choices.begin(), choices.end(), word);
        if (found != choices.end()) return found - choices.begin();
        const auto near = key == "simd" ? std::nullopt : nearest_word(word, choices);
        refuse(key, fmt::format("must be {}{}{}", any_of(choices), key == "simd" ? " on this processor" : "",
                                near ? fmt::format("; did you mean {}?", *near) : ""));
        return 0;
    }

    bool toggle(std::string_view key) { return value(key, "true or false", parse_switch).value_or(false); }

    // Drops a key whose value is the word for its default.
    void allow_default(std::string_view key, std::string_view word) {
        const Setting* setting = find(key);
        if (setting != nullptr && io::lower_case(setting->words.back().text) == word) settings_.erase(key);
    }

    // The key must have been given.
    void refuse(std::string_view key, std::string_view cause) {
        const Setting& setting = settings_.at(key);
        const std::string word = io::printable(setting.words.back().text);
        errors_.push_back(setting.place.empty()
                              ? fmt::format("{} {}: {} {}", find_key(key)->flag(), word, key, cause)
                              : fmt::format("{}: {} = {}: {} {}", setting.place, key, word, key, cause));
    }

    void throw_errors() const { throw_if_any(errors_); }

private:
    Settings settings_;
    std::vector<std::string> errors_;
};

Checker gather(const std::optional<std::filesystem::path>& manifest, const FlagValues& flags) {
    std::vector<std::string> errors;
    Settings settings = manifest ? read_manifest(*manifest, errors) : Settings();
    for (const auto& [name, words] : flags) {
        const Key* key = find_key(name);
        if (key == nullptr) throw io::InputError(fmt::format("unknown key \"{}\"", name));
        if (words.empty()) continue;
        Setting& setting = settings[key->name] = {};
        const std::string flag = key->flag();
        for (const std::string& word : words) setting.words.push_back({word, {}, flag});
    }
    return {std::move(settings), std::move(errors)};
}

void read_inputs(Checker& checker, Job& job) {
    job.sequences = checker.paths("sequences");
    job.references = checker.paths("references");
    job.sequences_from = checker.paths("sequences_from");
    job.references_from = checker.paths("references_from");
    if (const auto table = checker.paths("pairs"); !table.empty()) job.pair_table = table.back();
    if (Setting* pairs = checker.find("pairs")) job.pairs = std::move(pairs->pairs);
}

void read_meanings(Checker& checker, Job& job) {
    Options& options = job.options;
    options.alphabet = static_cast<Alphabet>(checker.choice("alphabet"));
    options.measure = static_cast<Measure>(checker.choice("measure"));
    options.strand = static_cast<Strand>(checker.choice("strand"));
    options.algorithm = static_cast<Algorithm>(checker.choice("algorithm"));
    options.k = checker.within<std::uint64_t>("k", "a whole number, 1 or more", parse_count, 1, INT64_MAX)
                    .value_or(engine::default_k(options.alphabet));
    options.chains = checker.toggle("chains");
    job.unit = static_cast<Unit>(checker.choice("unit"));
    job.min_similarity = checker.within("min_similarity", "a fraction from 0 to 1", parse_number, 0.0, 1.0).value_or(0);
    job.min_ani = checker.within("min_ani", "a percentage from 0 to 100", parse_number, 0.0, 100.0).value_or(0);
    checker.allow_default("min_aligned", "none");
    job.min_aligned =
        checker.within("min_aligned", "a percentage from 0 to 100", parse_number, 0.0, 100.0).value_or(job.min_aligned);
    job.aligned_of = static_cast<engine::AlignedOf>(checker.choice("aligned_of"));
    job.scores = checker.value("scores", "true or false", parse_switch).value_or(true);
    job.screen = checker.toggle("screen");
    job.refresh = checker.toggle("refresh");
    job.oldest_method = engine::definition_of(options.measure).current_method();
}

void read_conduct(Checker& checker, Job& job) {
    checker.allow_default("threads", "auto");
    checker.allow_default("memory", "auto");
    checker.allow_default("time_limit", "none");
    job.threads =
        checker.within<std::uint64_t>("threads", "a whole number from 1 to 4096", parse_count, 1, most_threads);
    job.memory_bytes = checker.within<std::uint64_t>("memory", "a size with its unit, such as 512M or 1.5G",
                                                     parse_bytes, least_memory_bytes, INT64_MAX);
    if (checker.find("simd") != nullptr) job.simd = find_key("simd")->choices().at(checker.choice("simd"));
    job.time_limit_seconds = checker.within("time_limit", "a duration such as 90s, 45m or 11h", parse_seconds, 1e-9,
                                            longest_time_limit_seconds);
    job.shard = checker.value("shard", "I/N with I from 1 to N, such as 2/8", parse_shard);
    job.keep_going = checker.toggle("keep_going");
    job.prune = checker.toggle("prune");
    job.overwrite = checker.toggle("overwrite");
    job.reread = checker.toggle("reread");
    job.quiet = checker.toggle("quiet");
}

void read_output(Checker& checker, Job& job) {
    const std::vector<InputSpec> output = checker.paths("output");
    if (output.empty()) return;
    if (output.back().text == "-") throw io::InputError("the output must be a file; `lcsk export` prints it as text");
    job.output = output.back().path();
    if (job.shard && !checker.find("output")->place.empty()) {
        job.output.replace_filename(fmt::format("{}.shard-{}-of-{}{}", job.output.stem().string(), job.shard->index,
                                                job.shard->count, job.output.extension().string()));
    }
}

void check_combination(Checker& checker, Job& job) {
    Options& options = job.options;
    const engine::MeasureDefinition& measure = engine::definition_of(options.measure);
    if (options.alphabet != Alphabet::dna) {
        const std::string_view alphabet = engine::name_of(options.alphabet);
        if (options.strand == Strand::both && checker.find("strand") != nullptr) {
            checker.refuse("strand", fmt::format("must be forward for {}, since only dna has two", alphabet));
        }
        if (!measure.takes_alphabet(options.alphabet)) {
            checker.refuse("measure", fmt::format("must be lcsk or lcsk+ for {}, since {} is for dna only", alphabet,
                                                  measure.name()));
        }
        options.strand = Strand::forward;
    }
    if (options.alphabet == Alphabet::bytes && job.unit == Unit::record) {
        checker.refuse("unit", "must be file for bytes, which have no records");
    }
    if (!measure.find_column("ani")) {
        if (job.min_ani > 0) checker.refuse("min_ani", "needs measure = \"ani\"");
        if (job.min_aligned >= 0) checker.refuse("min_aligned", "needs measure = \"ani\"");
        if (job.screen) checker.refuse("screen", "needs measure = \"ani\"");
        if (!job.scores) checker.refuse("scores", "can be turned off only with measure = \"ani\"");
    } else if (!job.scores && job.min_similarity > 0) {
        checker.refuse("min_similarity", "needs scores, which are turned off; give min_ani instead, or --scores");
    }
    if (!measure.takes_algorithm(options.algorithm)) {
        std::vector<std::string> able;
        for (const std::string_view name : engine::names<Algorithm>) {
            if (measure.takes_algorithm(*engine::from_name<Algorithm>(name))) able.emplace_back(name);
        }
        checker.refuse("algorithm",
                       fmt::format("must be {} for measure {}", any_of(able), engine::name_of(options.measure)));
    }
}

Job read_job(const std::optional<std::filesystem::path>& manifest, const FlagValues& flags) {
    Checker checker = gather(manifest, flags);
    Job job;
    job.manifest = manifest.value_or("");
    read_inputs(checker, job);
    read_meanings(checker, job);
    read_conduct(checker, job);
    read_output(checker, job);
    checker.throw_errors();
    // This comes only now, since a refused value would stand in here as its default.
    check_combination(checker, job);
    checker.throw_errors();
    return job;
}

}  // namespace

std::filesystem::path InputSpec::path() const {
    if (text == "-") return "/dev/stdin";
    const char* home = text.starts_with("~/") ? std::getenv("HOME") : nullptr;
    return home != nullptr ? std::filesystem::path(home + text.substr(1)) : folder / text;
}

Job make_job(const std::optional<std::filesystem::path>& manifest, const FlagValues& flags, OutputIs output) {
    Job job = read_job(manifest, flags);
    const std::string place = manifest ? io::printable(manifest->string()) + ": " : "";
    std::vector<std::string> errors;
    if (job.sequences.empty() && job.sequences_from.empty() && !job.pair_table && job.pairs.empty()) {
        errors.push_back(place + "nothing to compare: give sequences (--sequences), sequences_from or pairs");
    }
    if (output == OutputIs::required && job.output.empty()) {
        errors.push_back(place + "no output: give output = \"results.h5\" (-o results.h5)");
    }
    throw_if_any(errors);
    return job;
}

Job make_job_without_inputs(const FlagValues& flags) {
    return read_job(std::nullopt, flags);
}

Job make_pair_job(const std::string& a, const std::string& b, bool literal, const FlagValues& flags) {
    Job job = read_job(std::nullopt, flags);
    if (!literal && (a.empty() || b.empty())) throw io::InputError("a path is empty");
    job.sequences = {{a, {}, ""}};
    job.references = {{b, {}, ""}};
    job.literal = literal;
    return job;
}

}  // namespace lcsk::jobs
