// Times lcsk::BatchComparer on one thread: the first genome against each of the others, all prepared beforehand.
// Usage: prepared_pairs MEASURE FILE..., where each file has a record on each line. It prints the processor's seconds
// for the list of pairs, those for one pair at a time, and the sum of the scores.

#include <tbb/global_control.h>

#include <ctime>
#include <fstream>
#include <iostream>
#include <lcsk/lcsk.hpp>
#include <string>

int main(int argc, char** argv) {
    if (argc < 4) return 2;
    const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
    const lcsk::BatchComparer comparer(
        {.measure = std::string_view(argv[1]) == "ani" ? lcsk::Measure::ani : lcsk::Measure::lcsk});
    std::vector<lcsk::BatchComparer::Sequence> genomes;
    std::vector<lcsk::BatchComparer::Pair> pairs;
    for (const char* path : std::span(argv + 2, argv + argc)) {
        std::ifstream file(path);
        std::vector<std::string> records;
        for (std::string line; std::getline(file, line);) records.push_back(line);
        if (!genomes.empty()) pairs.push_back({0, genomes.size()});
        genomes.push_back(comparer.prepare(std::vector<std::string_view>(records.begin(), records.end())));
    }

    std::int64_t together = 0;
    std::int64_t singly = 0;
    const std::clock_t start = std::clock();
    comparer.compare(genomes, pairs, [&](std::size_t /*pair*/, lcsk::Result&& result) { together += result.score; });
    const std::clock_t middle = std::clock();
    for (const auto [a, b] : pairs) singly += comparer.compare(genomes[a], genomes[b]).score;
    const auto seconds = [](std::clock_t ticks) { return static_cast<double>(ticks) / CLOCKS_PER_SEC; };
    std::cout << seconds(middle - start) << ' ' << seconds(std::clock() - middle) << ' ' << together << '\n';
    return together == singly ? 0 : 1;
}
