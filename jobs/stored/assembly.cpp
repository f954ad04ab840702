#include "jobs/stored/assembly.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "io/error.hpp"
#include "io/results/writer.hpp"
#include "jobs/messages.hpp"
#include "jobs/pairs/describe.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::size_t batch_rows = 4096;
constexpr std::size_t batch_runs = 65'536;

template <class Piece>
void restore_order(std::vector<Piece>& pieces) {
    const auto by_start = [](const Piece& left, const Piece& right) { return left.a_start < right.a_start; };
    if (!pieces.empty() && pieces.front().strand < 0) std::reverse(pieces.begin(), pieces.end());
    if (!std::is_sorted(pieces.begin(), pieces.end(), by_start))
        std::stable_sort(pieces.begin(), pieces.end(), by_start);
}

// The same result, as it reads with B first.
void exchange_sides(io::PairRow& row, std::vector<Run>& runs, std::vector<Block>& blocks) {
    std::swap(row.aligned_a, row.aligned_b);
    for (Run& run : runs) std::swap(run.a_start, run.b_start);
    for (Block& block : blocks) {
        std::swap(block.a_start, block.b_start);
        std::swap(block.a_end, block.b_end);
    }
    restore_order(runs);
    restore_order(blocks);
}

std::filesystem::path temporary_folder() {
    const char* folder = std::getenv("TMPDIR");
    return folder != nullptr && *folder != 0 ? folder : "/tmp";
}

}  // namespace

Assembly::Assembly(const Layout& layout, const std::filesystem::path& scratch_folder, std::uint64_t memory_bytes,
                   const engine::Stop& stop)
    : layout_(layout),
      stop_(stop),
      sorter_(scratch_folder, std::clamp(memory_bytes, least_memory_bytes, ample_memory_bytes)) {
    io::PackedRow unreadable;
    unreadable.values.status = io::Status::unreadable_input;
    layout_.for_each_unreadable([&](Place place) { store(unreadable, {&place, 1}); });
}

void Assembly::add(Source& source) {
    const bool chains = layout_.header().chains;
    if (chains && !source.layout().header().chains) return;
    const std::vector<Content> numbers = source.layout().numbers_in(layout_);
    source.for_each_row(chains, [&](io::PackedRow row) {
        stop_.check();
        row.values.a = numbers[row.values.a];
        row.values.b = numbers[row.values.b];
        if (!chains) row.chain = {};
        if (layout_.scope().contains(row.values.a, row.values.b)) add(row);
    });
}

void Assembly::add(const io::PackedRow& row) {
    if (!reaches_thresholds(row.values, layout_.header())) return;
    layout_.find_places(row.values.a, row.values.b, places_);
    store(row, places_);
}

void Assembly::store(const io::PackedRow& row, std::span<const Place> places) {
    bytes_.clear();
    io::ByteWriter writer(bytes_);
    io::write_row(writer, row);
    for (const Place place : places) sorter_.add(place, bytes_);
}

std::uint64_t Assembly::scan(const io::BatchSink& sink) {
    io::PairBatch batch;
    std::vector<Run> runs;
    std::vector<Block> blocks;
    std::uint64_t count = 0;
    sorter_.for_each([&](Place place, std::string_view bytes) {
        io::ByteReader reader(bytes);
        auto [row, chain] = io::read_row(reader);
        io::decode_chain(chain, runs, blocks);
        const RowPair pair = layout_.pair_at(place);
        if (layout_.content_of(pair.a) != row.a) exchange_sides(row, runs, blocks);
        row.a = pair.a;
        row.b = pair.b;
        batch.add(row, runs, blocks);
        ++count;
        if (batch.rows.size() < batch_rows && batch.runs.size() + batch.blocks.size() < batch_runs) return;
        stop_.check();
        sink(batch);
        batch.clear();
    });
    if (!batch.rows.empty()) sink(batch);
    return count;
}

std::uint64_t Assembly::write(const std::filesystem::path& path, std::span<const io::RecordRow> records,
                              const engine::Stopwatch& run_time) {
    io::ResultsWriter writer(path, layout_.header().measure, layout_.header().chains);
    const std::uint64_t rows = scan([&](const io::PairBatch& batch) { writer.append(batch); });
    io::Overview overview = layout_.overview();
    io::ResultsHeader& header = overview.header;
    if (header.min_similarity <= 0 && header.min_ani <= 0 && std::cmp_not_equal(rows, header.pairs_total)) {
        throw io::WorkError(fmt::format("{} was not written: the stored work has {} for {}", path.string(),
                                        counted(rows, "row"), counted(header.pairs_total, "pair")));
    }
    writer.append_records(records);
    header.pairs_done = header.pairs_total;
    header.finished = io::utc_now();
    header.seconds = run_time.seconds();
    writer.commit(overview, layout_.coverage());
    return rows;
}

AssembledResults::AssembledResults(const Layout& layout, std::uint64_t pairs_done, Records records,
                                   std::uint64_t memory_bytes)
    : overview_(layout.overview()),
      records_(std::move(records)),
      assembly_(layout, temporary_folder(), memory_bytes, never_) {
    overview_.header.pairs_done = static_cast<std::int64_t>(pairs_done);
}

}  // namespace lcsk::jobs
