// An all-against-all job on a cluster that is not there. The layout, budget, scheduler and caches are the real ones,
// and rank 0's steps are timed as they run here. The ranks' work is priced by the measured costs given as arguments.
//
// usage: cluster_simulation FOLDER LENGTH FILE_BYTES LOAD_SECONDS PAIR_SECONDS
// It prints a line for 1% of the pairs kept and one for all: efficiency, seconds, terabytes read, rank 0's busy share.

#include <fmt/format.h>

#include <numeric>
#include <queue>
#include <random>

#include "engine/measures.hpp"
#include "io/journal/journal.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/run/cache.hpp"
#include "jobs/stored/assembly.hpp"

namespace {

using namespace lcsk;
using jobs::SequenceId;

constexpr std::uint32_t genomes = 100'000;
constexpr unsigned ranks = 1000;
constexpr unsigned threads = 4;
constexpr std::uint64_t rank_bytes = std::uint64_t{15} << 30;
constexpr std::array kept_shares{0.01, 1.0};

// Assumed, since they belong to the site.
constexpr double file_system_bytes_per_second = 10e9;
constexpr double message_seconds = 20e-6;
// As the real ranks poll and flush.
constexpr double answer_delay_seconds = 3e-3;
constexpr double flush_seconds = 0.25;

struct Measured {
    std::int64_t length;
    double file_bytes;
    double load_seconds;
    double pair_seconds;
};

jobs::JobLayout make_layout(std::int64_t length) {
    io::Overview overview;
    overview.header.min_similarity = 0.05;
    jobs::PairSet pairs;
    for (std::uint32_t row = 0; row < genomes; ++row) {
        overview.sequences.push_back({fmt::format("g{}", row), "", length, length / 16, {row, row}});
        pairs.queries.push_back(row);
    }
    jobs::JobLayout layout(std::move(overview), std::move(pairs));
    layout.set_scope(layout.pair_map().all_pairs());
    layout.header().pairs_total = layout.pair_count();
    return layout;
}

// Rank 0's seconds.
struct Recording {
    double entry = 0;
    double row = 0;
    double assembled_row = 0;
};

// Two million scattered rows go through a journal into a results file.
Recording time_recording(const jobs::JobLayout& layout, const std::filesystem::path& folder) {
    constexpr int entries = 1000;
    constexpr int rows_each = 2000;
    io::JournalWriter journal(folder / "simulated.journal", 0);
    std::mt19937 random(1);
    Recording seconds;
    for (int entry = 0; entry < entries; ++entry) {
        std::string rows;
        io::ByteWriter writer(rows);
        for (int row = 0; row < rows_each; ++row) {
            const auto a = static_cast<std::int64_t>(random() % (genomes - 1));
            const auto b = static_cast<std::int64_t>(a + 1 + random() % (genomes - 1 - a));
            const auto score = static_cast<std::int64_t>(10'000 + random() % 100'000);
            io::write_row(writer, {{{score, static_cast<double>(score) / 125'000, 1e-3}, a, b}, {}});
        }
        const engine::Stopwatch empty;
        journal.append_entry(0, io::encode_entry({{{0, 64, 64, 128}}, {}}));
        seconds.entry += empty.seconds() / entries;
        const engine::Stopwatch full;
        journal.append_entry(0, io::encode_entry({{{0, 64, 64, 128}}, rows}));
        seconds.row += full.seconds() / entries / rows_each;
    }

    const engine::Stopwatch assembling;
    const engine::Stop never;
    jobs::Assembly assembly(layout, folder, jobs::Assembly::ample_memory_bytes, never);
    const io::RawFile file = io::RawFile::open_to_update(folder / "simulated.journal");
    io::scan_journal(file, file.size(), [&](const io::Frame& frame) {
        for (io::ByteReader rows(io::decode_entry(frame.payload).rows); !rows.at_end();)
            assembly.add(io::read_row(rows));
    });
    const std::uint64_t rows = assembly.write(folder / "simulated.h5", {}, assembling);
    seconds.assembled_row = assembling.seconds() / static_cast<double>(rows);
    return seconds;
}

// Serves one request at a time, in the order in which they come.
struct Server {
    double free_at = 0;
    double busy = 0;

    double serve(double now, double seconds) {
        busy += seconds;
        return free_at = std::max(free_at, now) + seconds;
    }
};

void simulate(const std::filesystem::path& folder, const Measured& measured) {
    const engine::Stopwatch setting_up;
    const jobs::JobLayout layout = make_layout(measured.length);
    const auto owned_comparer = engine::make_comparer({}, measured.length);
    const engine::Comparer& comparer = *owned_comparer;
    const jobs::Costs costs(comparer, layout);
    const jobs::Budget budget =
        jobs::divide_memory(demand_of(layout, layout.scope(), comparer), threads, rank_bytes, 0);
    jobs::Scheduler scheduler(layout.scope(), costs, budget.limits, ranks);
    const double catalog_bytes = genomes * measured.file_bytes;
    const double start = setting_up.seconds() + genomes * measured.load_seconds / (ranks * threads) +
                         catalog_bytes / file_system_bytes_per_second;
    const Recording recording = time_recording(layout, folder);

    std::vector<jobs::Cache<bool>> caches(ranks,
                                          {budget.cache_bytes, [&](SequenceId x) { return costs.prepared_bytes(x); }});
    using Idle = std::pair<double, unsigned>;
    std::priority_queue<Idle, std::vector<Idle>, std::greater<>> idle;
    for (unsigned rank = 0; rank < ranks; ++rank) idle.emplace(start, rank);
    Server coordinator;
    Server file_system;
    double pairs = 0;
    double end = 0;
    for (; !idle.empty(); idle.pop()) {
        const auto [now, rank] = idle.top();
        end = now;
        const engine::Stopwatch scheduling;
        const std::optional<jobs::Batch> batch = scheduler.next(rank);
        const double answered =
            coordinator.serve(now, scheduling.seconds() + 2 * message_seconds) + answer_delay_seconds;
        if (!batch) continue;

        const std::vector<SequenceId> ids = jobs::ids_of(batch->spans);
        const auto held = caches[rank].borrow(ids, batch->band);
        double loads = 0;
        for (std::size_t place = 0; place < ids.size(); ++place) {
            if (held[place]) continue;
            caches[rank].add(ids[place], std::make_shared<bool>());
            ++loads;
        }
        caches[rank].retire(batch->retired);
        const double read =
            loads == 0 ? answered
                       : file_system.serve(answered, loads * measured.file_bytes / file_system_bytes_per_second);

        double count = 0;
        for (const jobs::PairSpan& span : batch->spans) count += span.size();
        pairs += count;
        const double comparing = count * measured.pair_seconds / threads;
        const double entries = 1 + comparing / flush_seconds;
        coordinator.serve(now, entries * (message_seconds + recording.entry) + count * kept_shares[0] * recording.row);
        idle.emplace(std::max(read, answered + loads * measured.load_seconds / threads) + comparing, rank);
    }

    const double ideal = (pairs * measured.pair_seconds + genomes * measured.load_seconds) / (ranks * threads);
    const double terabytes = (file_system.busy * file_system_bytes_per_second + catalog_bytes) / 1e12;
    for (const double kept : kept_shares) {
        // More rows change no batch. They keep rank 0 busier, and the ranks wait once it has no time to spare.
        const double busy = coordinator.busy + pairs * (kept - kept_shares[0]) * recording.row;
        const double computing = std::max(end, start + busy);
        const double seconds = computing + pairs * kept * recording.assembled_row;
        fmt::print("{} {} {} {}\n", ideal / seconds, seconds, terabytes, busy / computing);
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 6) return 2;
    simulate(argv[1], {std::stoll(argv[2]), std::stod(argv[3]), std::stod(argv[4]), std::stod(argv[5])});
}
