#include "engine/ani/genome.hpp"

#include <xxhash.h>

#include <algorithm>

namespace lcsk::engine::ani {
namespace {

// A record of the input, read along the strand that its content decides.
class OrientedRecord {
public:
    OrientedRecord(const Sequence& sequence, Range range)
        : symbols_(sequence.symbols().data() + range.begin), range_(range) {
        // The excess of G over C is the same from whichever origin a circle is written.
        for (Offset start = 0; start < size(); start += 96) {
            std::int8_t excess = 0;
            const Offset end = std::min<Offset>(start + 96, size());
            for (Offset at = start; at < end; ++at) excess += (symbols_[at] == 2) - (symbols_[at] == 1);
            g_excess_ += excess;
        }
        Offset at = 0;
        while (g_excess_ == 0 && at < size() - 1 && on_strand(at, false) == on_strand(at, true)) ++at;
        turned_ = g_excess_ == 0 ? on_strand(at, true) < on_strand(at, false) : g_excess_ < 0;
    }

    Offset size() const { return range_.size(); }
    Offset input_begin() const { return range_.begin; }
    Offset g_excess() const { return std::abs(g_excess_); }
    bool turned() const { return turned_; }

    // Up to 32 bases, packed, with A for an unknown one.
    std::uint64_t packed(Offset at) const {
        std::uint64_t bases = 0;
        if (at + 32 > size()) {
            for (Offset last = size(); last-- > at;) {
                const Symbol symbol = on_strand(last, turned_);
                bases = bases << 2 | (symbol == unmatchable ? 0 : symbol);
            }
            return bases;
        }
        for (Offset done = 0; done < 32; done += 8) {
            std::uint64_t eight = Genome::load(symbols_ + (turned_ ? size() - 8 - at - done : at + done));
            eight = turned_ ? ~__builtin_bswap64(eight) : eight & ~(eight >> 6);
            eight &= 0x0303030303030303;
            eight = (eight | eight >> 6) & 0x000F000F000F000F;
            eight = (eight | eight >> 12) & 0x000000FF000000FF;
            bases |= ((eight | eight >> 24) & 0xFFFF) << 2 * done;
        }
        return bases;
    }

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
    Offset g_excess_ = 0;
    bool turned_ = false;
};

std::vector<OrientedRecord> sorted_records(const Sequence& sequence) {
    std::vector<OrientedRecord> records;
    const std::span<const Position> starts = sequence.record_starts();
    for (std::size_t index = 0; index < starts.size(); ++index) {
        const Range range{starts[index],
                          static_cast<Offset>(index + 1 < starts.size() ? starts[index + 1] : sequence.size())};
        if (range.size() > 0) records.emplace_back(sequence, range);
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
      bytes_(bytes(sequence.size()), 0) {
    Offset filled = 0;
    for (const OrientedRecord& record : sorted_records(sequence)) {
        records_.push_back({filled, record.input_begin(), record.turned()});
        for (Offset at = 0; at < record.size(); at += 32) append_bases(filled + at, record.packed(at));
        filled += record.size();
        content_.g_excess += record.g_excess();
    }
    records_.push_back({size_, size_, false});
    for (Offset done = 0; done < size_; done += 32) {
        append_bases(size_ + done, reverse_complement_of(word(size_ - done - 32)));
    }
    if (known_count_ < size_) find_unknown_runs(sequence);
    hash_content();
}

// Everything from this position on must still be zero.
void Genome::append_bases(Offset position, std::uint64_t bases) {
    std::uint8_t* first = &bytes_[(position + margin) / 4];
    const unsigned shift = 2 * (position & 3);
    const std::uint64_t low = *first | bases << shift;
    std::memcpy(first, &low, sizeof low);
    first[8] = static_cast<std::uint8_t>(bases >> 1 >> (63 - shift));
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
    return std::ranges::upper_bound(records_, plus_position, {}, &Record::begin) - records_.begin() - 1;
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
