#include "jobs/manifest/keys.hpp"

#include <algorithm>
#include <array>

#include "engine/core/simd.hpp"
#include "engine/measures.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::string_view inputs = "Inputs and output";
constexpr std::string_view comparison = "What is computed";
constexpr std::string_view resources = "Resources";
constexpr std::string_view behaviour = "Running again, and failures";

using enum KeyKind;

constexpr std::array keys{
    Key{"sequences", 0, paths, "PATH", inputs, "Files, folders or globs to compare", false},
    Key{"references", 0, paths, "PATH", inputs, "Compare each of the sequences with each of these instead", false},
    Key{"sequences_from", 0, paths, "FILE", inputs, "A text file that lists sequences, one path a line", false},
    Key{"references_from", 0, paths, "FILE", inputs, "A text file that lists references, one path a line", false},
    Key{"pairs", 0, pairs, "FILE", inputs, "A table of two columns, names or paths: compare only these", false},
    Key{"output", 'o', path, "FILE", inputs, "The HDF5 file of results", false},

    Key{"k", 'k', value, "N", comparison, "Length of a matching string (16 for dna, 4 for protein, 8 for bytes)", true},
    Key{"measure", 0, value, "NAME", comparison, "lcsk (default), lcsk+ or ani", true},
    Key{"alphabet", 0, value, "NAME", comparison, "dna (default), protein or bytes", true},
    Key{"unit", 0, value, "NAME", comparison, "What one sequence is: a file (default) or a record", true},
    Key{"strand", 0, value, "NAME", comparison, "both (default for dna) or forward", true},
    Key{"algorithm", 0, value, "NAME", comparison,
        "auto (default), sweep, bit-parallel, dp, sparse, dense, dense-veb or dp-4r", true},
    Key{"chains", 0, toggle, "", comparison, "Store each pair's subsequence as well as its score", true},
    Key{"min_similarity", 0, value, "FRACTION", comparison, "Store only pairs at least this similar, 0 to 1", false},
    Key{"min_ani", 0, value, "PERCENT", comparison, "Store only pairs with at least this ani, 0 to 100", false},
    Key{"min_aligned", 0, value, "PERCENT", comparison,
        "Store only pairs in which this much of a sequence aligns, 0 to 100", true},
    Key{"aligned_of", 0, value, "NAME", comparison, "Of which sequence min_aligned is asked: either (default) or both",
        true},
    Key{"scores", 0, toggle, "", comparison, "With ani: also find each block's exact LCSk; --no-scores is faster",
        true},
    Key{"screen", 0, toggle, "", comparison,
        "With ani: skip pairs that sketches show to be unrelated, or under min_ani", false},

    Key{"threads", 't', value, "N", resources, "Threads to use (default: all that are allowed)", true},
    Key{"memory", 0, value, "SIZE", resources, "Memory to stay within, such as 512M or 1.5G (default: all allowed)",
        true},
    Key{"simd", 0, value, "NAME", resources, "Instruction set: auto (default), avx512, avx2, sse4 or scalar", true},
    Key{"time_limit", 0, value, "TIME", resources, "Stop cleanly after this long, such as 90s, 45m or 11h", true},
    Key{"shard", 0, value, "I/N", resources, "Compute only share I of N, counted from 1", false},

    Key{"keep_going", 0, toggle, "", behaviour, "Give the pairs of a bad input a status, and compute the rest", false},
    Key{"prune", 0, toggle, "", behaviour, "Allow dropping stored results that the job no longer asks for", false},
    Key{"overwrite", 0, toggle, "", behaviour, "Allow replacing results made with another k or other meanings", false},
    Key{"refresh", 0, toggle, "", behaviour, "Compute again the ani pairs that an earlier method stored", false},
    Key{"reread", 0, toggle, "", behaviour, "Read every input again, even one that seems not to have changed", false},
    Key{"quiet", 'q', toggle, "", behaviour, "Print no progress", true},
};

template <class Enum>
std::vector<std::string> names_of() {
    return {engine::names<Enum>.begin(), engine::names<Enum>.end()};
}

}  // namespace

std::string Key::flag() const {
    std::string text = "--" + std::string(name);
    std::replace(text.begin(), text.end(), '_', '-');
    return text;
}

std::vector<std::string> Key::choices() const {
    if (name == "measure") {
        const std::vector<std::string_view> measures = engine::measure_names();
        return {measures.begin(), measures.end()};
    }
    if (name == "alphabet") return names_of<Alphabet>();
    if (name == "strand") return names_of<Strand>();
    if (name == "algorithm") return names_of<Algorithm>();
    if (name == "aligned_of") return names_of<engine::AlignedOf>();
    if (name == "unit") return {"file", "record"};
    if (name != "simd") return {};
    std::vector<std::string> sets = engine::available_simd();
    sets.insert(sets.begin(), "auto");
    return sets;
}

std::span<const Key> job_keys() {
    return keys;
}

const Key* find_key(std::string_view name) {
    const auto* found = std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return key.name == name; });
    return found == keys.end() ? nullptr : found;
}

}  // namespace lcsk::jobs
