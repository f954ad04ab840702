// Reads any bytes as a quality table. What is accepted must give each genome a score or name it as having none.
#include "jobs/clustering/quality.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "tests/fuzz/support.hpp"

namespace lcsk::fuzz {
namespace {

std::vector<io::SequenceRow> genomes_to_score() {
    const std::vector<std::pair<std::string, std::string>> named{{"bin.1", "/g/bin.1.fa.gz"},
                                                                 {"x/c", "/g/x/c.fa"},
                                                                 {"y/c", "/g/y/c.fa"},
                                                                 {"r1", "/g/many.fa"},
                                                                 {"r2", "/g/many.fa"},
                                                                 {"in memory", ""},
                                                                 {"GCF_000005845.2_A", "/g/GCF_000005845.2_A.fna"}};
    std::vector<io::SequenceRow> genomes;
    genomes.reserve(named.size());
    for (const auto& [name, path] : named) {
        genomes.push_back({.name = name, .path = path, .length = 10, .digest = {0, genomes.size()}});
    }
    return genomes;
}

void check_quality(std::string_view bytes) {
    static const Folder folder;
    static const std::vector<io::SequenceRow> genomes = genomes_to_score();
    const engine::Stop stop;
    try {
        const io::TableFile table(folder.write("quality.tsv", bytes), "a table", stop);
        const jobs::GenomeQuality quality = jobs::read_genome_quality({&table, 1}, genomes);
        require(quality.scores.size() == genomes.size(), "each genome has a score");
        for (std::size_t row = 0; row < genomes.size(); ++row) {
            require(quality.scores[row] <= 100, "a score is a number, and at most 100");
            require(std::isinf(quality.scores[row]) == std::isnan(quality.completeness[row]),
                    "just the genomes without values rank last");
            require(std::isinf(quality.scores[row]) || std::ranges::count(quality.unscored, genomes[row].name) == 0,
                    "no genome with a score is named as having none");
        }
    } catch (const io::InputError& error) {
        require(std::string_view(error.what()).find("quality.tsv") != std::string_view::npos,
                "a refusal names the file");
    }
}

}  // namespace
}  // namespace lcsk::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    lcsk::fuzz::check_quality({reinterpret_cast<const char*>(data), size});
    return 0;
}
