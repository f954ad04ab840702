#include "jobs/catalog/sequence_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>

#include "engine/sketch/screen.hpp"
#include "io/base/text.hpp"
#include "io/index/index_reader.hpp"
#include "io/input/sequence_reader.hpp"
#include "jobs/catalog/index_inputs.hpp"
#include "jobs/catalog/kept_sequence.hpp"
#include "jobs/catalog/read_budget.hpp"
#include "jobs/catalog/scan_cache.hpp"
#include "jobs/catalog/sequence_warnings.hpp"

namespace lcsk::jobs {
namespace {

bool starts_like_dna(const engine::Sequence& protein) {
    constexpr std::size_t min_length_to_judge = 100;
    if (protein.size() < min_length_to_judge) return false;
    const auto start = protein.symbols().first(min_length_to_judge);
    const auto is_base = [](engine::Symbol code) {
        return std::string_view("ACGTUN").find(static_cast<char>('A' + code)) != std::string_view::npos;
    };
    return std::all_of(start.begin(), start.end(), is_base);
}

io::ReadOptions read_options(Alphabet alphabet, Unit unit) {
    io::ReadOptions options;
    options.alphabet = alphabet;
    options.split_records = unit == Unit::record;
    return options;
}

}  // namespace

class SequenceStore::State {
public:
    State(const Job& job, StoreLimits limits, const engine::Stop& stop)
        : options_(job.options),
          unit_(job.unit),
          wants_genomes_(compares_genome_files(job)),
          screen_(job.screen ? std::optional(engine::Screen(job)) : std::nullopt),
          stop_(stop),
          packs_bases_(limits.packs_bases),
          memory_bytes_(limits.memory_bytes),
          keep_bytes_(std::min(limits.keep_bytes, limits.memory_bytes / 2)),
          read_budget_(limits.memory_bytes - keep_bytes_) {}

    const engine::Stop& stop() const { return stop_; }
    std::uint64_t kept_bytes() const { return kept_bytes_; }

    void use_cache(ScanCache& cache) { cache_ = &cache; }

    Scan scan(const Input& input, std::uint32_t index, const SequenceVisitor& visit) {
        if (input.entry != nullptr) return scan_entry(input, options_);
        std::optional<Scan> known = cache_ != nullptr ? cache_->find(input) : std::nullopt;
        // The cache gets the one sketch of a file even where memory has no room for it.
        const bool caches_sketch = cache_ != nullptr && cache_->is_writer() && unit_ == Unit::file;
        Scan scan = known ? std::move(*known) : read_scan(input, index, visit, caches_sketch);
        if (cache_ != nullptr && !known) cache_->add(input, scan);
        if (known || caches_sketch) drop_sketches_without_room(scan);
        return scan;
    }

    void drop_sketches_without_room(Scan& scan) {
        for (engine::Sketch& sketch : scan.sketches) {
            if (!has_room_for_sketch(sketch.bytes())) sketch = {};
        }
    }

    engine::Sketch cached_sketch(const Input& input) const {
        const std::optional<Scan> known =
            cache_ != nullptr && unit_ == Unit::file ? cache_->find_again(input) : std::nullopt;
        return known && !known->sketches.empty() ? known->sketches.front() : engine::Sketch();
    }

    Scan read_scan(const Input& input, std::uint32_t index, const SequenceVisitor& visit, bool caches_sketch) {
        InputState& state = state_of(index);
        const std::lock_guard lock(state.mutex);
        ReadBudget::Lease lease(read_budget_);
        io::ReadOptions options = read_options(options_.alphabet, unit_);
        options.memory_bytes = read_budget_.max_lease_bytes();
        options.on_growth = [&](std::uint64_t bytes) { lease.grow_to(bytes); };
        io::SequenceFormat format = io::SequenceFormat::bare;
        options.on_format = [&](io::SequenceFormat found) { format = found; };

        const io::ReadWatch watch(input.kind == Input::Kind::file ? input.path : "");
        Scan scan;
        try {
            scan.records = read(input, state, options, [&](engine::Sequence&& sequence) {
                if (scan.sequences.empty() && options_.alphabet == Alphabet::protein && starts_like_dna(sequence)) {
                    scan.doubt = InputWarning::dna_as_protein;
                }
                scan.sequences.push_back({sequence.size(), sequence.self_score(options_.k, options_.measure),
                                          sequence.unmatchable_count(), sequence.digest()});
                if (screen_) scan.sketches.push_back(make_sketch(sequence, caches_sketch));
                if (visit) visit(sequence);
                keep(state, scan.sequences.size() - 1, std::move(sequence));
            });
            if (wants_genomes_ && look_like_reads(scan.records, format)) scan.doubt = InputWarning::reads_as_genome;
            scan.stamp = watch.trusted_stamp();
            return scan;
        } catch (const io::InputError& error) {
            scan = {};
            scan.error = error.what();
        }
        for (std::optional<KeptSequence>& kept : state.kept) release(kept);
        return scan;
    }

    SequencePtr load(const Catalog& catalog, std::uint32_t index, bool and_release) {
        const CatalogRow& row = catalog.rows[index];
        if (const Input& input = catalog.inputs[row.input]; input.entry != nullptr) {
            // Another rank may have described the entry, from the index as it was a moment earlier.
            if (input.entry->digest != row.digest) {
                throw io::WorkError(input.shown + ": the index changed as the job began; run the job again");
            }
            return std::make_shared<const engine::Sequence>(input.index->load(*input.entry));
        }
        InputState& state = state_of(row.input);
        std::unique_lock lock(state.mutex);
        if (row.part < state.kept.size() && state.kept[row.part]) {
            SequencePtr sequence = state.kept[row.part]->get();
            if (and_release) release(state.kept[row.part]);
            return sequence;
        }

        const std::size_t first = index - row.part;
        const bool has_several_records = first + 1 < catalog.rows.size() && catalog.rows[first + 1].part == 1;
        if (!has_several_records) {
            SequencePtr loaded;
            read_checked(catalog, first, state, [&](engine::Sequence&& sequence) {
                loaded = std::make_shared<const engine::Sequence>(std::move(sequence));
            });
            return loaded;
        }
        if (state.spill_offsets.empty()) spill(catalog, first, state);
        const std::uint64_t offset = state.spill_offsets[row.part];
        lock.unlock();
        engine::Buffer<engine::Symbol> symbols(row.length);
        spill_file().read_at(offset, std::as_writable_bytes(std::span(symbols)));
        return std::make_shared<const engine::Sequence>(options_.alphabet, std::move(symbols));
    }

    void keep_at_most(std::uint64_t bytes) {
        keep_bytes_ = std::min(bytes, keep_bytes_.load());
        if (kept_bytes_ <= bytes) return;
        std::vector<InputState*> last_first;
        {
            const std::lock_guard lock(inputs_mutex_);
            for (auto entry = inputs_.rbegin(); entry != inputs_.rend(); ++entry) last_first.push_back(&entry->second);
        }
        for (InputState* state : last_first) {
            const std::lock_guard lock(state->mutex);
            for (; kept_bytes_ > bytes && !state->kept.empty(); state->kept.pop_back()) release(state->kept.back());
        }
    }

private:
    // This is what the store has of one input.
    struct InputState {
        std::mutex mutex;                               // It is also held while the input is read.
        std::vector<std::optional<KeptSequence>> kept;  // These are its first sequences, each empty once released.
        std::vector<std::uint64_t> spill_offsets;       // Either all its records have one, or none has.
        std::unique_ptr<io::InputFile> pipe;
    };

    InputState& state_of(std::uint32_t input) {
        const std::lock_guard lock(inputs_mutex_);
        return inputs_[input];
    }

    bool has_room_for_sketch(std::uint64_t bytes) { return (sketch_bytes_ += bytes) <= memory_bytes_ / 4; }

    engine::Sketch make_sketch(const engine::Sequence& sequence, bool even_without_room) {
        const int level = screen_->level_for(sequence.size());
        const bool makes = even_without_room || has_room_for_sketch(sizeof(std::uint32_t) * (sequence.size() >> level));
        return makes ? engine::Sketch(sequence, level) : engine::Sketch();
    }

    void keep(InputState& state, std::size_t part, engine::Sequence&& sequence) {
        if (state.kept.size() != part) return;
        const std::uint64_t bytes = KeptSequence::bytes_for(sequence, packs_bases_);
        if (kept_bytes_.fetch_add(bytes) + bytes > keep_bytes_) {
            kept_bytes_ -= bytes;
            return;
        }
        state.kept.emplace_back(KeptSequence(std::move(sequence), packs_bases_));
    }

    void release(std::optional<KeptSequence>& kept) {
        if (kept) kept_bytes_ -= kept->bytes();
        kept.reset();
    }

    std::vector<io::InputRecord> read(const Input& input, InputState& state, const io::ReadOptions& options,
                                      const io::SequenceSink& sink) {
        if (input.kind == Input::Kind::literal) return io::read_held(*input.held, input.shown, options, sink);
        if (input.kind == Input::Kind::pipe) {
            if (!state.pipe) state.pipe = std::make_unique<io::InputFile>(input.path, input.shown, stop_);
            return io::read_sequences(*state.pipe, options, sink);
        }
        io::InputFile file(input.path, input.shown, stop_);
        return io::read_sequences(file, options, sink);
    }

    // Reads the input of the rows from `first` on, which must still be what the catalog found.
    void read_checked(const Catalog& catalog, std::size_t first, InputState& state, const io::SequenceSink& sink) {
        const Input& input = catalog.input_of(first);
        const auto has_row = [&](std::size_t row) {
            return row < catalog.rows.size() && catalog.rows[row].input == catalog.rows[first].input;
        };
        const auto changed = [&] {
            return io::WorkError(
                fmt::format("{}: the file changed while the job ran; run the job again, with --reread if this recurs",
                            input.shown));
        };
        io::ReadOptions options = read_options(options_.alphabet, unit_);
        options.memory_bytes = memory_bytes_;
        if (unit_ == Unit::file) options.known_length = catalog.rows[first].length;
        std::size_t row = first;
        try {
            read(input, state, options, [&](engine::Sequence&& sequence) {
                if (!has_row(row) || sequence.digest() != catalog.rows[row++].digest) throw changed();
                sink(std::move(sequence));
            });
        } catch (const io::InputError& error) {
            throw io::WorkError(fmt::format("{}; it could be read when the job began", error.what()));
        }
        if (has_row(row)) throw changed();
    }

    void spill(const Catalog& catalog, std::size_t first, InputState& state) {
        std::vector<std::uint64_t> offsets;
        const io::ScratchFile& file = spill_file();
        read_checked(catalog, first, state, [&](engine::Sequence&& sequence) {
            offsets.push_back(spilled_bytes_.fetch_add(sequence.size()));
            file.write_at(offsets.back(), std::as_bytes(sequence.symbols()));
        });
        state.spill_offsets = std::move(offsets);
    }

    const io::ScratchFile& spill_file() {
        const std::lock_guard lock(inputs_mutex_);
        if (!spill_file_) spill_file_.emplace();
        return *spill_file_;
    }

    Options options_;
    Unit unit_;
    bool wants_genomes_;
    std::optional<engine::Screen> screen_;
    const engine::Stop& stop_;
    bool packs_bases_;
    std::uint64_t memory_bytes_;
    std::atomic<std::uint64_t> keep_bytes_;
    std::atomic<std::uint64_t> kept_bytes_ = 0;
    std::atomic<std::uint64_t> sketch_bytes_ = 0;
    ReadBudget read_budget_;
    ScanCache* cache_ = nullptr;

    std::mutex inputs_mutex_;
    std::map<std::uint32_t, InputState> inputs_;
    std::optional<io::ScratchFile> spill_file_;
    std::atomic<std::uint64_t> spilled_bytes_ = 0;
};

SequenceStore::SequenceStore(const Job& job, StoreLimits limits, const engine::Stop& stop)
    : state_(std::make_unique<State>(job, limits, stop)) {}

SequenceStore::~SequenceStore() = default;

const engine::Stop& SequenceStore::stop() const {
    return state_->stop();
}

void SequenceStore::use_cache(ScanCache& cache) {
    state_->use_cache(cache);
}

void SequenceStore::drop_sketches_without_room(Scan& scan) {
    state_->drop_sketches_without_room(scan);
}

engine::Sketch SequenceStore::cached_sketch(const Input& input) const {
    return state_->cached_sketch(input);
}

Scan SequenceStore::scan(const Listing& listing, std::uint32_t input, const SequenceVisitor& visit) {
    return state_->scan(listing.inputs[input], input, visit);
}

SequencePtr SequenceStore::load(const Catalog& catalog, std::uint32_t row) {
    return state_->load(catalog, row, false);
}

SequencePtr SequenceStore::take(const Catalog& catalog, std::uint32_t row) {
    return state_->load(catalog, row, true);
}

std::uint64_t SequenceStore::kept_bytes() const {
    return state_->kept_bytes();
}

void SequenceStore::keep_at_most(std::uint64_t bytes) {
    state_->keep_at_most(bytes);
}

std::vector<SequencePtr> read_again(const std::string& path, Alphabet alphabet, Unit unit) {
    std::error_code ignored;
    const std::string shown = io::printable(path);
    if (io::is_descriptor_path(path) || std::filesystem::is_other(path, ignored)) {
        throw io::InputError(fmt::format("{}: was a pipe, and cannot be read again", shown));
    }
    const engine::Stop never;
    io::InputFile file(path, shown, never);
    std::vector<SequencePtr> sequences;
    io::read_sequences(file, read_options(alphabet, unit), [&](engine::Sequence&& sequence) {
        sequences.push_back(std::make_shared<const engine::Sequence>(std::move(sequence)));
    });
    return sequences;
}

}  // namespace lcsk::jobs
