#include "jobs/pairs/describe.hpp"

#include <filesystem>
#include <numeric>

#include "io/base/system.hpp"
#include "jobs/pairs/costs.hpp"
#include "jobs/pairs/numbering.hpp"
#include "jobs/pairs/share.hpp"

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

// Only against references do the sequences have sides.
void drop_needless_sides(PairSet& pairs, std::size_t rows) {
    if (pairs.shape == Shape::cross) return;
    pairs.references.clear();
    pairs.queries.resize(rows);
    std::iota(pairs.queries.begin(), pairs.queries.end(), 0);
}

std::vector<io::SequenceRow> sequences_of(const Collection& collection, const PairSet& pairs) {
    std::vector<io::SequenceRow> sequences(collection.size());
    for (std::uint32_t row = 0; row < sequences.size(); ++row) {
        sequences[row] = collection.describe(row);
        sequences[row].is_query = row < pairs.queries.size();
    }
    for (const std::uint32_t row : pairs.references) sequences[row].is_reference = true;
    return sequences;
}

}  // namespace

io::ResultsHeader header_of(const Job& job, const std::string& command_line) {
    io::ResultsHeader header;
    header.k = static_cast<std::int64_t>(job.options.k);
    header.measure = job.options.measure;
    header.alphabet = job.options.alphabet;
    header.unit = name_of(job.unit);
    header.strand = job.options.strand;
    header.chains = job.options.chains;
    static_cast<engine::RowOptions&>(header) = job;
    header.format_version = header.definition().format_version();
    header.shard_index = job.shard ? job.shard->index : 0;
    header.shard_count = job.shard ? job.shard->count : 0;
    header.program_version = io::program_version();
    header.command_line = command_line;
    std::error_code unknown;
    header.directory = std::filesystem::current_path(unknown);
    header.started = io::utc_now();
    return header;
}

std::unique_ptr<engine::Comparer> comparer_for(const Job& job, const Collection& collection) {
    double symbols = 0;
    double squares = 0;
    for (std::uint32_t row = 0; row < collection.size(); ++row) {
        const auto length = static_cast<double>(collection.length(row));
        symbols += length;
        squares += length * length;
    }
    return engine::make_comparer(job.options, symbols > 0 ? static_cast<std::uint64_t>(squares / symbols) : 0, job);
}

JobLayout layout_of(io::ResultsHeader header, const Collection& collection, PairSet pairs,
                    const engine::Comparer& comparer) {
    drop_needless_sides(pairs, collection.size());
    if (pairs.shape == Shape::cross) header.pairing = io::Pairing::against_references;
    if (pairs.shape == Shape::listed) header.pairing = io::Pairing::listed;
    const Shard shard{static_cast<std::uint32_t>(header.shard_index), static_cast<std::uint32_t>(header.shard_count)};
    io::Overview overview{std::move(header), sequences_of(collection, pairs), collection.warnings()};

    JobLayout layout(std::move(overview), std::move(pairs));
    number_for_sharing(layout);
    PairRanges scope = layout.pair_map().all_pairs();
    if (shard.count > 1) scope = share_of(scope, shard, Costs(comparer, layout));
    layout.set_scope(std::move(scope));
    layout.header().pairs_total = layout.pair_count();
    return layout;
}

}  // namespace lcsk::jobs
