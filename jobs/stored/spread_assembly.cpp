#include "jobs/stored/spread_assembly.hpp"

#include <unistd.h>

#include <algorithm>
#include <numeric>

#include "jobs/executor/message.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t chunk_rows = io::ResultsWriter::chunk_rows;
// Regions share no page, since the nodes of NFS write whole pages.
constexpr std::uint64_t region_alignment = std::uint64_t{64} << 10;

// What every worker knows of the job.
struct Sorting {
    std::filesystem::path journal;
    std::filesystem::path scratch;
    std::string token;  // Opens the scratch file, and tells it from one of that name on a worker's own disk.
    std::uint64_t section = 0;
    Measure measure = Measure::lcsk;

    friend auto fields_of(Sorting& it) { return std::tie(it.journal, it.scratch, it.token, it.section, it.measure); }

    // Opening it anew makes NFS ask the server for what others wrote.
    std::optional<io::RawFile> open_scratch() const {
        try {
            std::optional<io::RawFile> file = io::RawFile::open_to_read(scratch);
            if (file && file->read(0, token.size()) == token) return file;
            return std::nullopt;
        } catch (const io::WorkError&) {
            return std::nullopt;
        }
    }
};

// The reply of the first step.
struct SortedAmount {
    bool is_sound = true;
    std::uint64_t rows = 0;
    std::uint64_t bytes = 0;
};

// The rows from `first` on, which lie `skipped` rows into some buckets.
struct ChunksTask {
    std::uint64_t first = 0;
    std::uint64_t rows = 0;
    std::uint64_t first_bucket = 0;
    std::uint64_t end_bucket = 0;
    std::uint64_t skipped = 0;
    std::uint64_t rows_in_buckets = 0;
};

void sort_entries(const Sorting& job, const PairMap& map, io::RowSorter& sorter, Channel& channel) {
    const auto add_rows = [&](std::string_view entry) {
        for (io::ByteReader rows(io::decode_entry(entry).rows); !rows.at_end();) {
            const std::string_view start = rows.rest();
            const io::PairResult row = io::read_row(rows).values;
            const std::string_view bytes = start.substr(0, start.size() - rows.rest().size());
            if (std::max(row.a, row.b) >= map.ids().count()) io::ByteReader::malformed();
            map.for_each_index(row.a, row.b, [&](PairIndex index) { sorter.add(index, bytes); });
        }
    };
    bool is_sound = true;
    try {
        const std::optional<io::RawFile> journal = io::RawFile::open_to_read(job.journal);
        while (const std::optional<std::string> task = journal ? channel.next_task() : std::nullopt) {
            io::ByteRange place;
            unpack(*task, place);
            read_again(*journal, job.section, place, add_rows);
        }
    } catch (const io::WorkError&) {
        is_sound = false;
    }
    channel.reply(pack(SortedAmount{is_sound, sorter.rows_added(), sorter.bytes_added()}));
}

// A region has the offset at which each bucket begins and the last one ends, and then the rows. Buckets are equal
// parts of the matrix or list of pairs. Returns the count of each bucket's rows.
std::string write_region(const io::RawFile& file, std::uint64_t region, std::uint64_t buckets, const PairSet& pairs,
                         io::RowSorter& sorter, const engine::Stop& stop) {
    const bool is_list = pairs.shape == PairSet::Shape::listed;
    const std::uint64_t columns = (pairs.shape == PairSet::Shape::cross ? pairs.references : pairs.queries).size();
    const std::uint64_t width = (is_list ? pairs.listed.size() : pairs.queries.size() * columns) / buckets + 1;
    std::vector<std::uint64_t> counts(buckets);
    std::vector<std::uint64_t> offsets(buckets + 1);
    offsets[0] = region + offsets.size() * sizeof offsets[0];
    io::write_rows(file, offsets[0], [&](const io::KeyedRowVisitor& write) {
        sorter.for_each([&](PairIndex index, std::string_view row) {
            stop.check();
            const std::uint64_t bucket = (is_list ? index : (index >> 32) * columns + (index & UINT32_MAX)) / width;
            ++counts[bucket];
            offsets[bucket + 1] += io::written_bytes(index, row);
            write(index, row);
        });
    });
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    file.write_at(region, std::as_bytes(std::span(offsets)));
    file.sync();
    std::string reply;
    for (const std::uint64_t count : counts) io::ByteWriter(reply).count(count);
    return reply;
}

// Replies with each chunk, and with nothing where two regions have a row for one pair.
void compress_chunks(const Sorting& job, const PairMap& map, std::span<const std::uint64_t> regions,
                     const RunContext& context, Channel& channel) {
    const std::optional<io::RawFile> file = job.open_scratch();
    if (!file) return;
    const engine::MeasureDefinition& measure = engine::definition_of(job.measure);
    const auto take = [&](std::string_view bytes) {
        ChunksTask task;
        unpack(bytes, task);
        std::vector<io::ByteRange> parts;
        std::vector<std::uint64_t> offsets(task.end_bucket - task.first_bucket + 1);
        for (const std::uint64_t region : regions) {
            if (region == 0) continue;
            file->read_at(region + task.first_bucket * sizeof offsets[0], std::as_writable_bytes(std::span(offsets)));
            parts.push_back({offsets.front(), offsets.back()});
        }
        io::RowBatch batch;
        std::uint64_t seen = 0;
        io::merge_rows(*file, parts, [&](PairIndex index, std::string_view row) {
            if (++seen <= task.skipped || seen > task.skipped + task.rows) return;
            add_to_batch(map, measure, index, row, batch);
            const std::uint64_t count = batch.rows.size();
            if (count < chunk_rows && seen < task.skipped + task.rows) return;
            channel.reply(pack(task.first + seen - task.skipped - count, count, io::encode_pairs(measure, batch.rows)));
            batch.clear();
        });
        if (seen != task.rows_in_buckets) channel.reply({});
    };
    const std::uint64_t thread_bytes = (std::uint64_t{8} << 20) + regions.size() * io::merge_buffer_bytes;
    channel.for_each_task(take, std::max<std::uint64_t>(1, sorting_bytes(context.resources) / thread_bytes));
}

struct WorkerSorting {
    Sorting job;
    std::optional<PairMap> map;  // None for a worker that does not share the folder.
    std::optional<io::RawFile> scratch;
    std::optional<io::RowSorter> sorter;
};

const Step sort_step("sort rows", [](Worker& worker, std::string_view setup, Channel& channel) {
    worker.forget_state();
    auto& own = worker.state<WorkerSorting>();
    PairSet pairs;
    std::vector<SequenceId> ids;
    SequenceId id_count = 0;
    unpack(setup, own.job, pairs.shape, pairs.queries, pairs.references, pairs.listed, ids, id_count);
    if (!own.job.open_scratch() || ::access(own.job.scratch.c_str(), W_OK) != 0) return;
    own.scratch = io::RawFile::open_to_update(own.job.scratch);
    own.map.emplace(std::move(pairs), SequenceIds(std::move(ids), id_count));
    own.sorter.emplace(io::folder_of(own.job.scratch), sorting_bytes(worker.context().resources));
    sort_entries(own.job, *own.map, *own.sorter, channel);
});

// In this step and the next, a region of 0 stands for a worker without rows.
const Step region_step("write sorted rows", [](Worker& worker, std::string_view setup, Channel& channel) {
    auto& own = worker.state<WorkerSorting>();
    std::vector<std::uint64_t> regions;
    std::uint64_t buckets = 0;
    unpack(setup, regions, buckets);
    if (const std::uint64_t region = regions[worker.number()]; region != 0) {
        channel.reply(
            write_region(*own.scratch, region, buckets, own.map->pairs(), *own.sorter, worker.context().stop));
    }
    own.sorter.reset();
    own.scratch.reset();
});

const Step chunks_step("compress rows", [](Worker& worker, std::string_view setup, Channel& channel) {
    const auto& own = worker.state<WorkerSorting>();
    std::vector<std::uint64_t> regions;
    unpack(setup, regions);
    if (own.map) compress_chunks(own.job, *own.map, regions, worker.context(), channel);
});

// Worker 0's part. Each step returns false where one process must take over.
class SpreadWriter {
public:
    SpreadWriter(const SpreadAssembly& job, const RunContext& context, const io::OutputLock& lock)
        : job_(job),
          context_(context),
          lock_(lock),
          map_(job.layout.pair_map()),
          sorting_{std::filesystem::absolute(job.paths.journal), std::filesystem::absolute(job.paths.sorted_rows),
                   io::temporary_path({}), job.section, job.layout.header().measure},
          amounts_(context.executor.worker_count()) {}
    SpreadWriter(const SpreadWriter&) = delete;
    SpreadWriter& operator=(const SpreadWriter&) = delete;
    ~SpreadWriter() { lock_.remove(sorting_.scratch); }

    std::optional<std::uint64_t> write(std::span<const io::RecordRow> records) {
        {
            Assembly own(job_.layout, job_.paths.folder, sorting_bytes(context_.resources), context_.stop);
            const io::RawFile scratch = lock_.open(sorting_.scratch);
            scratch.write(0, sorting_.token);
            scratch.sync();
            if (!sort(own)) return std::nullopt;
            write_regions(scratch, own.sorter());
        }
        io::ResultsWriter writer(lock_, sorting_.measure, false);
        if (!compress(writer)) return std::nullopt;
        commit_results(writer, rows_before_.back(), job_.layout, lock_, records, context_.run_time);
        return rows_before_.back();
    }

private:
    bool sort(Assembly& own) {
        const PairSet& pairs = map_.pairs();
        const auto setup = [&] {
            return pack(sorting_, pairs.shape, pairs.queries, pairs.references, pairs.listed, map_.ids().by_row(),
                        map_.ids().count());
        };
        std::size_t next = 0;
        const auto next_task = [&](unsigned /*worker*/) {
            return next < job_.entries.size() ? std::optional(pack(job_.entries[next++])) : std::nullopt;
        };
        const auto hear = [&](unsigned worker, std::string_view reply) { unpack(reply, amounts_[worker]); };
        const auto own_share = [&](Channel& channel) {
            job_.add_other_rows(own);
            sort_entries(sorting_, map_, own.sorter(), channel);
        };
        context_.executor.run(sort_step, {setup, next_task, hear, own_share}, context_.stop);
        return next == job_.entries.size() && std::ranges::all_of(amounts_, &SortedAmount::is_sound);
    }

    void write_regions(const io::RawFile& scratch, io::RowSorter& own) {
        std::uint64_t rows = 0;
        for (const SortedAmount& amount : amounts_) rows += amount.rows;
        // Several to a chunk, since a task reads whole buckets, but few enough for worker 0 to add up.
        const std::uint64_t buckets = std::min<std::uint64_t>(8 * rows / chunk_rows + 1, 32'768);
        std::uint64_t end = region_alignment;
        for (const SortedAmount& amount : amounts_) {
            const std::uint64_t bytes = (buckets + 1) * sizeof end + amount.bytes;
            const std::uint64_t next = end + (bytes / region_alignment + 1) * region_alignment;
            regions_.push_back(amount.rows > 0 ? std::exchange(end, next) : 0);
        }
        rows_before_.resize(buckets + 1);
        const auto hear = [&](unsigned /*worker*/, std::string_view reply) {
            io::ByteReader counts(reply);
            for (std::uint64_t bucket = 0; bucket < buckets; ++bucket) rows_before_[bucket + 1] += counts.count();
        };
        const auto own_share = [&](Channel& channel) {
            if (regions_[0] == 0) return;
            channel.reply(write_region(scratch, regions_[0], buckets, map_.pairs(), own, context_.stop));
        };
        const auto setup = [&] { return pack(regions_, buckets); };
        context_.executor.run(region_step, {.setup = setup, .hear = hear, .own_share = own_share}, context_.stop);
        std::partial_sum(rows_before_.begin(), rows_before_.end(), rows_before_.begin());
    }

    bool compress(io::ResultsWriter& writer) {
        const std::uint64_t total = rows_before_.back();
        // A task reads from every region, which pays for several chunks if there is work enough for all.
        const std::uint64_t chunks_each = std::clamp<std::uint64_t>(total / chunk_rows / regions_.size() / 4, 1, 32);
        std::uint64_t next = 0;
        std::uint64_t written = 0;
        bool is_sound = true;
        const auto next_task = [&](unsigned /*worker*/) -> std::optional<std::string> {
            if (next == total || !is_sound) return std::nullopt;
            const std::uint64_t first = std::exchange(next, std::min(total, next + chunks_each * chunk_rows));
            const auto begin = std::ranges::upper_bound(rows_before_, first) - 1;
            const auto end = std::ranges::lower_bound(rows_before_, next);
            const auto bucket = [&](auto place) { return static_cast<std::uint64_t>(place - rows_before_.begin()); };
            return pack(ChunksTask{first, next - first, bucket(begin), bucket(end), first - *begin, *end - *begin});
        };
        const auto hear = [&](unsigned /*worker*/, std::string_view reply) {
            is_sound = is_sound && !reply.empty();
            if (!is_sound) return;
            std::uint64_t first = 0;
            std::uint64_t rows = 0;
            std::vector<std::string> columns;
            unpack(reply, first, rows, columns);
            writer.write_encoded_pairs(first, rows, columns);
            written += rows;
        };
        const auto setup = [&] { return pack(regions_); };
        const auto own_share = [&](Channel& channel) { compress_chunks(sorting_, map_, regions_, context_, channel); };
        context_.executor.run(chunks_step, {setup, next_task, hear, own_share}, context_.stop);
        return is_sound && written == total;
    }

    const SpreadAssembly& job_;
    const RunContext& context_;
    const io::OutputLock& lock_;
    const PairMap& map_;
    Sorting sorting_;
    std::vector<SortedAmount> amounts_;  // By worker, as are the regions.
    std::vector<std::uint64_t> regions_;
    std::vector<std::uint64_t> rows_before_;  // By bucket, and ending with the total.
};

}  // namespace

std::optional<std::uint64_t> write_on_all_workers(const SpreadAssembly& job, const RunContext& context,
                                                  const io::OutputLock& lock, std::span<const io::RecordRow> records) {
    return SpreadWriter(job, context, lock).write(records);
}

}  // namespace lcsk::jobs
