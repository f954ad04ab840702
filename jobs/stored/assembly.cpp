#include "jobs/stored/assembly.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "io/error.hpp"
#include "io/results/writer.hpp"
#include "jobs/messages.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::size_t batch_rows = 4096;
constexpr std::size_t batch_runs = 65'536;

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
    const io::ResultsHeader& wanted = layout_.header();
    const bool chains = wanted.chains;
    if (chains && !source.layout().header().chains) return;
    const std::vector<Content> numbers = source.layout().numbers_in(layout_);
    source.for_each_row(chains, [&](io::PackedRow row) {
        stop_.check();
        if (wanted.definition().is_outdated(row.values, source.layout().header(), wanted)) return;
        row.values.a = numbers[row.values.a];
        row.values.b = numbers[row.values.b];
        if (!chains) row.chain = {};
        if (layout_.scope().contains(row.values.a, row.values.b)) add(row);
    });
}

void Assembly::add(const io::PackedRow& row) {
    if (!layout_.header().definition().reaches_thresholds(row.values, layout_.header())) return;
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
    const engine::MeasureDefinition& measure = layout_.header().definition();
    io::PairBatch batch;
    std::vector<Run> runs;
    std::vector<Block> blocks;
    std::uint64_t count = 0;
    sorter_.for_each([&](Place place, std::string_view bytes) {
        io::ByteReader reader(bytes);
        auto [row, chain] = io::read_row(reader);
        io::decode_chain(chain, runs, blocks);
        const RowPair pair = layout_.pair_at(place);
        if (layout_.content_of(pair.a) != row.a) {
            measure.swap_sides(row);
            engine::swap_sides(runs, blocks);
        }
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
    if (header.definition().keeps_every_pair(header) && std::cmp_not_equal(rows, header.pairs_total)) {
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
