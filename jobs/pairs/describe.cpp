#include "jobs/pairs/describe.hpp"

#include <filesystem>
#include <numeric>

#include "io/version.hpp"
#include "jobs/pairs/costs.hpp"
#include "jobs/pairs/order.hpp"
#include "jobs/pairs/share.hpp"

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

// Only against references do the sequences have sides.
PairSet pairs_of(const Catalog& catalog) {
    PairSet pairs = catalog.pairs;
    if (pairs.shape != Shape::cross) {
        pairs.references.clear();
        pairs.queries.resize(catalog.rows.size());
        std::iota(pairs.queries.begin(), pairs.queries.end(), 0);
    }
    return pairs;
}

std::vector<io::SequenceRow> sequences_of(const Catalog& catalog, const PairSet& pairs) {
    std::vector<io::SequenceRow> sequences(catalog.rows.size());
    for (std::size_t row = 0; row < sequences.size(); ++row) {
        const CatalogRow& facts = catalog.rows[row];
        io::SequenceRow& sequence = sequences[row];
        sequence.name = facts.name;
        sequence.path = catalog.input_of(row).path;
        sequence.is_pipe = catalog.input_of(row).kind == Input::Kind::pipe;
        sequence.is_query = row < pairs.queries.size();
        if (!facts.readable) continue;
        sequence.length = static_cast<std::int64_t>(facts.length);
        sequence.self_score = facts.self_score;
        sequence.unmatchable = static_cast<std::int64_t>(facts.unmatchable);
        sequence.digest = facts.digest;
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

std::unique_ptr<engine::Comparer> comparer_for(const Job& job, const Catalog& catalog) {
    double symbols = 0;
    double squares = 0;
    for (const CatalogRow& row : catalog.rows) {
        const auto length = static_cast<double>(row.length);
        symbols += length;
        squares += length * length;
    }
    return engine::make_comparer(job.options, symbols > 0 ? static_cast<std::uint64_t>(squares / symbols) : 0, job);
}

Layout layout_of(io::ResultsHeader header, const Catalog& catalog, const engine::Comparer& comparer) {
    PairSet pairs = pairs_of(catalog);
    if (pairs.shape == Shape::cross) header.pairing = io::Pairing::against_references;
    if (pairs.shape == Shape::listed) header.pairing = io::Pairing::listed;
    const Shard shard{static_cast<std::uint32_t>(header.shard_index), static_cast<std::uint32_t>(header.shard_count)};
    io::Overview overview{std::move(header), sequences_of(catalog, pairs), catalog.warnings};

    Layout layout(std::move(overview), std::move(pairs));
    number_for_sharing(layout);
    ContentPairs scope = layout.all_pairs();
    if (shard.count > 1) scope = share_of(scope, shard, Costs(comparer, layout));
    layout.set_scope(std::move(scope));
    return layout;
}

std::vector<io::RecordRow> records_of(const Catalog& catalog) {
    std::vector<io::RecordRow> records;
    records.reserve(catalog.records.size());
    for (std::int64_t row = 0; row < std::ssize(catalog.rows); ++row) {
        for (const io::InputRecord& record : catalog.records_of(row)) {
            records.push_back({row, record.name, record.offset, record.length});
        }
    }
    return records;
}

}  // namespace lcsk::jobs
