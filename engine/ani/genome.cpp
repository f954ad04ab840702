#include "engine/ani/genome.hpp"

#include <xxhash.h>

#include <algorithm>
#include <array>

#include "engine/ani/packing.hpp"

namespace lcsk::engine::ani {
namespace {

// A record of the input, read along the strand that its content decides.
class OrientedRecord {
public:
    // The excess of G over C decides, since it is the same from whichever origin a circle is written.
    OrientedRecord(const Sequence& sequence, Range range, Offset g_excess)
        : symbols_(sequence.symbols().data() + range.begin), range_(range), g_excess_(g_excess) {
        Offset at = 0;
        while (g_excess_ == 0 && at < size() - 1 && on_strand(at, false) == on_strand(at, true)) ++at;
        turned_ = g_excess_ == 0 ? on_strand(at, true) < on_strand(at, false) : g_excess_ < 0;
    }

    Offset size() const { return range_.size(); }
    Range in_input() const { return range_; }
    Offset g_excess() const { return std::abs(g_excess_); }
    bool turned() const { return turned_; }

    bool precedes(const OrientedRecord& other) const {
        if (size() != other.size()) return size() > other.size();
        Offset at = 0;
        while (at < size() - 1 && on_strand(at, turned_) == other.on_strand(at, other.turned_)) ++at;
        return on_strand(at, turned_) < other.on_strand(at, other.turned_);
    }

private:
    Symbol on_strand(Offset at, bool minus) const {
        const Symbol symbol = symbols_[minus ? size() - 1 - at : at];
        return minus && symbol != unmatchable ? 3 - symbol : symbol;
    }

    const Symbol* symbols_;
    Range range_;
    Offset g_excess_;
    bool turned_ = false;
};

std::vector<OrientedRecord> sorted_records(const Sequence& sequence, const std::uint8_t* packed) {
    std::vector<OrientedRecord> records;
    const std::span<const Position> starts = sequence.record_starts();
    for (std::size_t index = 0; index < starts.size(); ++index) {
        const Range range{starts[index],
                          static_cast<Offset>(index + 1 < starts.size() ? starts[index + 1] : sequence.size())};
        if (range.size() > 0) records.emplace_back(sequence, range, g_excess_of(packed, range));
    }
    std::ranges::stable_sort(records, &OrientedRecord::precedes);
    return records;
}

std::span<const Range> runs_ending_after(std::span<const Range> runs, Offset position) {
    return {std::ranges::upper_bound(runs, position, {}, &Range::end), runs.end()};
}

}  // namespace

Genome::Genome(const Sequence& sequence)
    : size_(static_cast<Offset>(sequence.size())),
      known_count_(size_ - static_cast<Offset>(sequence.unmatchable_count())),
      bytes_(packed_bytes(sequence.size())) {
    // The input is packed where the minus strand will be.
    std::uint8_t* plus = &bytes_[margin / 4];
    std::uint8_t* packed = plus + size_ / 4 + 32;
    std::fill_n(bytes_.data(), margin / 4 + 1, 0);
    std::fill(packed - 32, packed, 0);
    std::fill(packed + size_ / 4, bytes_.data() + bytes_.size(), 0);
    pack_symbols(sequence.symbols(), packed);
    Offset filled = 0;
    page_records_.reserve(size_ / page_bases + 2);
    for (const OrientedRecord& record : sorted_records(sequence, packed)) {
        copy_bases(packed, record.in_input(), record.turned(), plus, filled);
        records_.push_back({filled, record.in_input().begin, record.turned()});
        filled += record.size();
        page_records_.resize((filled - 1) / page_bases + 1, static_cast<Position>(records_.size() - 1));
        content_.g_excess += record.g_excess();
    }
    page_records_.push_back(static_cast<Position>(records_.size() - 1));
    records_.push_back({size_, size_, false});
    if (known_count_ < size_) find_unknown_runs(sequence);
    // An unknown base of a turned record has become T.
    for (const Range& run : std::span(unknown_runs_).first(unknown_runs_.size() / 2)) clear_bases(run);

    // The strands share a byte, and a copy may not write where it reads.
    const Offset near = std::min<Offset>(size_, 256);
    std::array<std::uint8_t, 128> end{};
    copy_bases(plus, {size_ - near, size_}, false, end.data(), 64);
    copy_bases(end.data(), {64, 64 + near}, true, plus, size_);
    if (near < size_) copy_bases(plus, {0, size_ - near}, true, plus, size_ + near);
    clear_bases({2 * size_, 2 * size_ + 4});
    std::fill(plus + size_ / 2 + 1, bytes_.data() + bytes_.size(), 0);
    hash_content();
}

void Genome::clear_bases(Range range) {
    for (Offset at = range.begin + margin; at < range.end + margin; ++at) bytes_[at / 4] &= ~(3U << 2 * (at % 4));
}

void Genome::find_unknown_runs(const Sequence& sequence) {
    const std::span<const Stretch> stretches = sequence.stretches();
    for (std::size_t index = 0; index < record_count(); ++index) {
        const Record& stored = records_[index];
        const Offset length = record(index).size();
        const auto add = [&](Offset begin, Offset end) {
            if (begin == end) return;
            const Offset start = stored.turned ? stored.input_begin + length - end : begin - stored.input_begin;
            unknown_runs_.push_back({stored.begin + start, stored.begin + start + end - begin});
        };
        Offset known_end = stored.input_begin;
        for (auto stretch = std::ranges::lower_bound(stretches, stored.input_begin, {}, &Stretch::begin);
             stretch != stretches.end() && stretch->begin < stored.input_begin + length; ++stretch) {
            add(known_end, stretch->begin);
            known_end = stretch->end;
        }
        add(known_end, stored.input_begin + length);
    }
    std::ranges::sort(unknown_runs_, {}, &Range::begin);
    unknown_runs_.reserve(2 * unknown_runs_.size());
    for (std::size_t index = unknown_runs_.size(); index-- > 0;)
        unknown_runs_.push_back(mirrored(unknown_runs_[index]));
}

void Genome::hash_content() {
    std::uint64_t seed = XXH3_64bits(unknown_runs_.data(), unknown_runs_.size() * sizeof(Range));
    for (const Record& record : records_) seed = XXH3_64bits_withSeed(&record.begin, sizeof record.begin, seed);
    const XXH128_hash_t hash = XXH3_128bits_withSeed(byte_of(0), size_ / 4 + 1, seed);
    content_ = {size_, content_.g_excess, hash.high64, hash.low64};
}

Offset Genome::unknown_count(Range range) const {
    Offset count = 0;
    for (const Range& run : runs_ending_after(unknown_runs_, range.begin)) {
        if (run.begin >= range.end) break;
        count += std::min(run.end, range.end) - std::max(run.begin, range.begin);
    }
    return count;
}

std::size_t Genome::record_index(Offset plus_position) const {
    const Position* page = &page_records_[plus_position / page_bases];
    const auto after = std::ranges::upper_bound(records_.begin() + page[0] + 1, records_.begin() + page[1] + 1,
                                                plus_position, {}, &Record::begin);
    return after - records_.begin() - 1;
}

Range Genome::record_around(Offset position) const {
    return position < size_ ? record(record_index(position)) : mirrored(record(record_index(2 * size_ - 1 - position)));
}

Genome::InputRange Genome::in_input(Range range) const {
    const Range plus = on_plus_strand(range);
    const std::size_t index = record_index(plus.begin);
    const Record& stored = records_[index];
    const Offset start = stored.turned ? record(index).end - plus.end : plus.begin - stored.begin;
    return {stored.input_begin + start, stored.turned == (range.begin >= size_) ? 1 : -1};
}

Sequence Genome::part(Range range) const {
    Buffer<Symbol> symbols(range.size());
    for (Offset at = 0; at < range.size(); ++at) symbols[at] = window(range.begin + at) & 3;
    for (const Range& run : runs_ending_after(unknown_runs_, range.begin)) {
        if (run.begin >= range.end) break;
        std::fill(symbols.begin() + (std::max(run.begin, range.begin) - range.begin),
                  symbols.begin() + (std::min(run.end, range.end) - range.begin), unmatchable);
    }
    return {Alphabet::dna, std::move(symbols)};
}

std::strong_ordering Genome::compare_turns(const Genome& other) const {
    return std::lexicographical_compare_three_way(
        records_.begin(), records_.end(), other.records_.begin(), other.records_.end(),
        [](const Record& one, const Record& another) { return one.turned <=> another.turned; });
}

void UnknownBases::seek(Offset position) {
    next_run_ = runs_.size() - runs_ending_after(runs_, position).size();
    known_ = {next_run_ == 0 ? INT64_MIN : runs_[next_run_ - 1].end,
              next_run_ == runs_.size() ? INT64_MAX / 2 : runs_[next_run_].begin};
}

BaseFlags UnknownBases::collect(Offset position) const {
    BaseFlags flags = 0;
    for (const Range& run : runs_.subspan(next_run_)) {
        if (run.begin >= position + 32) break;
        const BaseFlags up_to_end = run.end - position >= 32 ? all_flags : first_flags(run.end - position);
        flags |= up_to_end & ~first_flags(std::max<Offset>(run.begin - position, 0));
    }
    return flags;
}

}  // namespace lcsk::engine::ani
