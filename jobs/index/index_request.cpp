#include "jobs/index/index_request.hpp"

#include <fmt/format.h>

#include <string_view>
#include <utility>

#include "io/base/error.hpp"
#include "io/input/encoding.hpp"

namespace lcsk::jobs {

IndexRequest make_index_request(FlagValues flags) {
    constexpr std::string_view job_keys_taken =
        "sequences sequences_from output unit threads memory simd time_limit keep_going overwrite reread quiet";
    IndexRequest request;
    std::erase_if(flags, [](const auto& flag) { return flag.second.empty(); });
    if (const auto lists = flags.extract("list")) {
        for (const std::string& list : lists.mapped()) flags["sequences_from"].push_back(list);
    }
    if (auto names = flags.extract("remove")) request.names_to_remove = std::move(names.mapped());
    for (const auto& [name, words] : flags) {
        if (!io::is_one_of(name, job_keys_taken)) throw io::InputError(fmt::format("an index has no option {}", name));
    }
    const auto output = flags.find("output");
    if (output == flags.end() || output->second.back() == "-") {
        throw io::InputError("lcsk index needs a file for the index: add -o references.lcsk");
    }
    request.gives_unit = flags.contains("unit");
    flags["measure"] = {"ani"};
    Job& job = request.job = make_job_without_inputs(flags);
    job.needs_pairs = false;
    for (InputSpec& genome : job.sequences) genome.place.clear();
    for (InputSpec& list : job.sequences_from) list.place = "--list";
    if (job.sequences.empty() && job.sequences_from.empty() && request.names_to_remove.empty()) {
        throw io::InputError("nothing to index: give genomes, --list FILE or --remove NAME");
    }
    return request;
}

}  // namespace lcsk::jobs
