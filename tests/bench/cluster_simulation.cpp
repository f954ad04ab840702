// An all-against-all job on a cluster that is not there. The layout, budget, scheduler and caches are the real ones,
// and rank 0's steps are timed as they run here. The ranks' work is priced by the measured costs given as arguments.
//
// usage: cluster_simulation FOLDER LENGTH FILE_BYTES LOAD_SECONDS PAIR_SECONDS MEASURE [screen]
//
// It prints a line for 1% of the pairs kept and one for all, or with `screen` one for the related pairs. A line has the
// efficiency where all nodes but one are given back before the assembly, the efficiency where they wait for it, the
// seconds, the terabytes read, rank 0's busy share, and the hours on one node of 32 cores.

#include <fmt/format.h>

#include <ctime>
#include <numeric>
#include <queue>
#include <random>

#include "engine/measures.hpp"
#include "engine/sketch/candidates.hpp"
#include "io/journal/journal.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/run/budget.hpp"
#include "jobs/run/cache.hpp"
#include "jobs/run/round_scheduler.hpp"
#include "jobs/stored/assembly.hpp"

namespace {

using namespace lcsk;
using jobs::SequenceId;

constexpr std::uint32_t genomes = 100'000;
constexpr unsigned ranks = 1000;
constexpr unsigned threads = 4;
constexpr std::uint64_t rank_bytes = std::uint64_t{15} << 30;
constexpr unsigned node_cores = 32;
// The n-th species has 1/n of this many genomes, which makes 1% of all pairs related.
constexpr SequenceId largest_species = 7800;

// Assumed, since they belong to the site.
constexpr double file_system_bytes_per_second = 10e9;
constexpr double link_bytes_per_second = 2e9;
constexpr double message_seconds = 20e-6;
// As the real ranks poll and flush.
constexpr double answer_delay_seconds = 3e-3;
constexpr double flush_seconds = 0.25;

// It counts processor time, so that other work on the machine does not show.
class ProcessorTimer {
public:
    double seconds() const { return static_cast<double>(std::clock() - start_) / CLOCKS_PER_SEC; }

private:
    std::clock_t start_ = std::clock();
};

struct Measured {
    std::int64_t length;
    double file_bytes;
    double load_seconds;
    double pair_seconds;
    Measure measure;
    bool screen;
};

jobs::JobLayout make_layout(std::int64_t length, Measure measure) {
    io::Overview overview;
    overview.header.measure = measure;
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
    io::JournalWriter journal(io::RawFile::open_to_update(folder / "simulated.journal"), 0);
    std::mt19937 random(1);
    Recording seconds;
    for (int entry = 0; entry < entries; ++entry) {
        std::string rows;
        io::ByteWriter writer(rows);
        for (int row = 0; row < rows_each; ++row) {
            const auto a = static_cast<std::int64_t>(random() % (genomes - 1));
            const auto b = static_cast<std::int64_t>(a + 1 + random() % (genomes - 1 - a));
            const auto score = static_cast<std::int64_t>(10'000 + random() % 100'000);
            io::PairResult values{{score, static_cast<double>(score) / 125'000, 1e-3}, a, b};
            for (std::size_t column = 0; column < layout.header().definition().columns().size(); ++column) {
                values.columns[column] = 100 * std::generate_canonical<double, 32>(random);
            }
            io::write_row(writer, {values, {}});
        }
        const ProcessorTimer empty;
        journal.append_entry(0, io::encode_entry({{{0, 64, 64, 128}}, {}}));
        seconds.entry += empty.seconds() / entries;
        const ProcessorTimer full;
        journal.append_entry(0, io::encode_entry({{{0, 64, 64, 128}}, rows}));
        seconds.row += full.seconds() / entries / rows_each;
    }

    const ProcessorTimer assembling;
    const engine::Stop never;
    jobs::Assembly assembly(layout, folder, jobs::Assembly::ample_memory_bytes, never);
    const io::RawFile file = io::RawFile::open_to_update(folder / "simulated.journal");
    io::scan_journal(file, file.size(), [&](const io::Frame& frame) {
        for (io::ByteReader rows(io::decode_entry(frame.payload).rows); !rows.at_end();)
            assembly.add(io::read_row(rows));
    });
    const std::uint64_t rows =
        assembly.write(io::OutputLock(folder / "simulated.lock", folder / "simulated.h5"), {}, engine::Stopwatch());
    seconds.assembled_row = assembling.seconds() / static_cast<double>(rows);
    return seconds;
}

// The species lie side by side, as the RoundScheduler would put them.
jobs::PairRanges pairs_within_species() {
    jobs::PairRanges pairs;
    for (SequenceId first = 0, species = 1; first < genomes; ++species) {
        const SequenceId end = std::min(genomes, first + std::max<SequenceId>(largest_species / species, 1));
        pairs.add(io::Rectangle{first, end, first, end});
        first = end;
    }
    return pairs;
}

// Gives the seconds on one thread to screen the whole job with min_ani = 95, from a sample of one species.
double time_screening(std::int64_t length, double pairs) {
    constexpr std::uint32_t sample = 400;
    const engine::Screen screen({.min_ani = 95});
    std::mt19937 random(2);
    engine::Buffer<engine::Symbol> ancestor(length);
    for (engine::Symbol& base : ancestor) base = random() % 4;
    std::vector<engine::SketchedSequence> sequences;
    std::vector<std::uint32_t> ids;
    for (std::uint32_t id = 0; id < sample; ++id) {
        engine::Buffer<engine::Symbol> bases = ancestor;
        for (std::int64_t left = length / 80; left > 0; --left) bases[random() % length] ^= 1 + random() % 3;
        sequences.push_back({ancestor.size(), {{Alphabet::dna, std::move(bases)}, screen.level_for(length)}});
        ids.push_back(id);
    }
    const ProcessorTimer indexing;
    const engine::Candidates candidates(screen, sequences, ids, engine::Stop());
    const double indexing_seconds = indexing.seconds();
    const ProcessorTimer searching;
    engine::Candidates::Scratch scratch;
    double found = 0;
    for (const std::uint32_t id : ids) found += static_cast<double>(candidates.above(id, scratch).size());
    return indexing_seconds * genomes / sample + searching.seconds() * pairs / found;
}

// Gives rank 0's seconds to settle the skipped pairs and order the others, from a million that lie scattered.
double time_bookkeeping(const jobs::JobLayout& layout, const jobs::Costs& costs, jobs::BatchLimits limits,
                        double pairs) {
    constexpr SequenceId members = 1415;
    constexpr SequenceId step = genomes / members;
    const ProcessorTimer stopwatch;
    jobs::PairRanges scattered;
    for (SequenceId x = 0; x < members; ++x) {
        for (SequenceId y = x + 1; y < members; ++y) scattered.add_pair(x * step, y * step);
    }
    const jobs::PairRanges skipped = layout.scope().without(scattered.within(layout.scope())).within(layout.scope());
    io::encode_entry({skipped.rectangles(), {}});
    const jobs::RoundScheduler scheduler(scattered, costs, limits, ranks);
    return stopwatch.seconds() * pairs / 1e6;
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
    const ProcessorTimer setting_up;
    const jobs::JobLayout layout = make_layout(measured.length, measured.measure);
    const auto owned_comparer =
        engine::make_comparer({.measure = measured.measure}, measured.length, {.scores = false});
    const engine::Comparer& comparer = *owned_comparer;
    const jobs::Costs costs(comparer, layout);
    const jobs::Budget budget =
        jobs::divide_memory(demand_of(layout, layout.scope(), comparer), threads, rank_bytes, 0);
    const jobs::PairRanges to_do = measured.screen ? pairs_within_species() : layout.scope();
    const auto pairs = static_cast<double>(layout.pair_map().count(to_do));
    const std::vector kept_shares = measured.screen ? std::vector{1.0} : std::vector{0.01, 1.0};
    jobs::Scheduler scheduler(to_do, costs, budget.limits, ranks);
    const double catalog_bytes = genomes * measured.file_bytes;
    double start = setting_up.seconds() + genomes * measured.load_seconds / (ranks * threads) +
                   catalog_bytes / file_system_bytes_per_second;
    const double screening = measured.screen ? time_screening(measured.length, pairs) : 0;
    const double bookkeeping = measured.screen ? time_bookkeeping(layout, costs, budget.limits, pairs) : 0;
    if (measured.screen) {
        const int level = engine::Screen({.min_ani = 95}).level_for(measured.length);
        const double sketch_bytes = 4.0 * genomes * static_cast<double>(measured.length >> level);
        start += sketch_bytes / link_bytes_per_second + screening / threads + bookkeeping;
    }
    const Recording recording = time_recording(layout, folder);

    std::vector<jobs::Cache<bool>> caches(ranks,
                                          {budget.cache_bytes, [&](SequenceId x) { return costs.prepared_bytes(x); }});
    using Idle = std::pair<double, unsigned>;
    std::priority_queue<Idle, std::vector<Idle>, std::greater<>> idle;
    for (unsigned rank = 0; rank < ranks; ++rank) idle.emplace(start, rank);
    Server coordinator;
    Server file_system;
    double end = 0;
    for (; !idle.empty(); idle.pop()) {
        const auto [now, rank] = idle.top();
        end = now;
        const ProcessorTimer scheduling;
        const std::optional<jobs::Batch> batch = scheduler.next(rank);
        const double answered =
            coordinator.serve(now, scheduling.seconds() + 2 * message_seconds) + answer_delay_seconds;
        if (!batch) continue;

        const std::vector<SequenceId> ids = jobs::ids_of(batch->spans);
        const auto held = caches[rank].borrow(ids, batch->panel);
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
        const double comparing = count * measured.pair_seconds / threads;
        const double entries = 1 + comparing / flush_seconds;
        coordinator.serve(now, entries * (message_seconds + recording.entry) + count * kept_shares[0] * recording.row);
        idle.emplace(std::max(read, answered + loads * measured.load_seconds / threads) + comparing, rank);
    }

    const double work = pairs * measured.pair_seconds + genomes * measured.load_seconds + screening;
    const double ideal = work / (ranks * threads);
    const double terabytes = (file_system.busy * file_system_bytes_per_second + catalog_bytes) / 1e12;
    for (const double kept : kept_shares) {
        // More rows change no batch. They keep rank 0 busier, and the ranks wait once it has no time to spare.
        const double busy = coordinator.busy + pairs * (kept - kept_shares[0]) * recording.row;
        const double computing = std::max(end, start + busy);
        const double assembling = pairs * kept * recording.assembled_row;
        fmt::print("{} {} {} {} {} {}\n", ideal / (computing + assembling / ranks), ideal / (computing + assembling),
                   computing + assembling, terabytes, busy / computing,
                   (work / node_cores + bookkeeping + assembling) / 3600);
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc < 7) return 2;
    const Measure measure = std::string_view(argv[6]) == "ani" ? Measure::ani : Measure::lcsk;
    const Measured measured{
        std::stoll(argv[2]), std::stod(argv[3]), std::stod(argv[4]), std::stod(argv[5]), measure, argc > 7};
    jobs::on_threads(1, [&] { simulate(argv[1], measured); });
}
