#include "jobs/pairs/describe.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <filesystem>
#include <numeric>

#include "io/base/system.hpp"
#include "jobs/pairs/costs.hpp"

namespace lcsk::jobs {
namespace {

using Shape = PairSet::Shape;

// Keeps the present order among equal keys.
void sort_contents(JobLayout& layout, const std::function<std::uint64_t(SequenceId)>& key_of) {
    std::vector<std::pair<std::uint64_t, SequenceId>> keyed;
    keyed.reserve(layout.ids().count());
    for (SequenceId x = 0; x < layout.ids().count(); ++x) keyed.emplace_back(key_of(x), x);
    if (std::is_sorted(keyed.begin(), keyed.end())) return;
    std::sort(keyed.begin(), keyed.end());
    std::vector<SequenceId> sequence;
    sequence.reserve(keyed.size());
    for (const auto& [key, x] : keyed) sequence.push_back(x);
    layout.renumber(sequence);
}

// Queries against references make one rectangle when the smaller side comes first, and what is on both sides next.
std::uint64_t side_of(const JobLayout& layout, SequenceId x) {
    const PairSet& pairs = layout.pairs();
    if (pairs.shape != Shape::cross || (layout.pair_map().is_query(x) && layout.pair_map().is_reference(x))) return 1;
    return layout.pair_map().is_query(x) == (pairs.queries.size() <= pairs.references.size()) ? 0 : 2;
}

using PairRegion = std::vector<PairSpan>;
using Halves = std::array<PairRegion, 2>;

struct Cut {
    bool by_rows = true;
    std::uint64_t position = 0;  // Counts cells row by row, or column by column, so it can fall between any two pairs.
};

Halves cut(const PairRegion& region, const Cut& where, std::uint64_t side) {
    const auto [by_rows, position] = where;
    const auto line = static_cast<SequenceId>(position / side);
    const auto offset = static_cast<SequenceId>(position % side);
    Halves halves;
    for (const PairSpan& span : region) {
        SequenceId border = span.row < offset ? line + 1 : line;
        if (by_rows) border = span.row == line ? offset : (span.row < line ? span.end : span.begin);
        border = std::clamp(border, span.begin, span.end);
        if (span.begin < border) halves[0].push_back({span.row, span.begin, border});
        if (border < span.end) halves[1].push_back({span.row, border, span.end});
    }
    return halves;
}

// Each of n near-square parts of a region needs about 1/sqrt(n) of its sequences.
double seconds_for_each_shard(const PairRegion& region, std::uint32_t shards, const Costs& costs) {
    double comparing = 0;
    for (const PairSpan& span : region) comparing += costs.compare_seconds(span);
    double preparing = 0;
    const std::vector<std::uint32_t> uses = costs.uses(region);
    for (SequenceId x = 0; x < uses.size(); ++x) preparing += uses[x] > 0 ? costs.prepare_seconds(x) : 0;
    return comparing / shards + preparing / std::sqrt(shards);
}

Cut best_cut(const PairRegion& region, std::array<std::uint32_t, 2> shards, const Costs& costs) {
    const std::uint64_t side = costs.id_count();
    Cut best;
    double best_seconds = HUGE_VAL;
    for (const bool by_rows : {true, false}) {
        for (std::uint64_t low = 0, high = side * side + 1; low < high;) {
            const std::uint64_t middle = low + (high - low) / 2;
            const Halves halves = cut(region, {by_rows, middle}, side);
            const double first = seconds_for_each_shard(halves[0], shards[0], costs);
            const double second = seconds_for_each_shard(halves[1], shards[1], costs);
            if (std::max(first, second) < best_seconds) {
                best_seconds = std::max(first, second);
                best = {by_rows, middle};
            }
            if (first < second) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
    }
    return best;
}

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

void number_for_sharing(JobLayout& layout) {
    if (layout.pairs().shape == Shape::listed) {
        layout.renumber(
            partners_together(layout.pair_map().all_pairs().spans(), layout.ids().count(), Walk::breadth_first));
    } else {
        sort_contents(layout, [&](SequenceId x) { return side_of(layout, x); });
    }
}

void number_for_working(JobLayout& layout, std::span<const JobLayout* const> earlier) {
    std::vector<std::uint64_t> generations(layout.ids().count(), earlier.size());
    std::vector<SequenceId> latest_ids(generations.size(), no_id);
    for (std::size_t generation = earlier.size(); generation-- > 0;) {
        const std::vector<SequenceId> ids = earlier[generation]->ids().ids_in(layout.ids());
        for (SequenceId id = 0; id < ids.size(); ++id) {
            if (ids[id] == no_id) continue;
            generations[ids[id]] = generation;
            if (latest_ids[ids[id]] == no_id) latest_ids[ids[id]] = id;
        }
    }
    const io::ResultsHeader& header = layout.header();
    const bool is_shard = header.shard_count > 1;
    const bool is_listed = layout.pairs().shape == Shape::listed;
    sort_contents(layout, [&](SequenceId x) {
        std::uint64_t place = std::countl_zero(static_cast<std::uint64_t>(layout.sequence_of(x).length));
        if (!is_shard && latest_ids[x] != no_id) place = latest_ids[x];
        if (is_listed || (is_shard && header.screen)) place = 0;
        return side_of(layout, x) << 60 | generations[x] << 32 | place;
    });
}

// The matrix of pairs is halved again and again, across its rows or its columns, whichever leaves less to do. Shares
// thus come out near square, and so need few sequences for their pairs. A shard follows only its own halves.
PairRanges share_of(const PairRanges& pairs, std::vector<PairSpan> costly, Shard shard, const Costs& costs) {
    PairRegion region = pairs.spans();
    while (shard.count > 1 && !region.empty()) {
        const std::array<std::uint32_t, 2> shards{shard.count / 2, shard.count - shard.count / 2};
        const std::size_t half = shard.index <= shards[0] ? 0 : 1;
        const Cut where = best_cut(costly, shards, costs);
        for (PairRegion* part : {&region, &costly}) *part = std::move(cut(*part, where, costs.id_count())[half]);
        shard = {half == 0 ? shard.index : shard.index - shards[0], shards[half]};
    }
    PairRanges share;
    for (const PairSpan& span : region) share.add(span);
    return share;
}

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

JobLayout layout_of(io::ResultsHeader header, const Collection& collection, PairSet pairs) {
    drop_needless_sides(pairs, collection.size());
    if (pairs.shape == Shape::cross) header.pairing = io::Pairing::against_references;
    if (pairs.shape == Shape::listed) header.pairing = io::Pairing::listed;
    io::Overview overview{std::move(header), sequences_of(collection, pairs), collection.warnings()};

    JobLayout layout(std::move(overview), std::move(pairs));
    number_for_sharing(layout);
    layout.set_covered(layout.pair_map().all_pairs());
    layout.header().pairs_total = layout.pair_count();
    return layout;
}

}  // namespace lcsk::jobs
