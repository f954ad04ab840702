#include "jobs/catalog/kept_sequence.hpp"

#include <algorithm>

namespace lcsk::jobs {
namespace {

bool will_pack(const engine::Sequence& sequence, bool pack) {
    return pack && sequence.alphabet() == Alphabet::dna;
}

std::size_t quarter_of(std::size_t length) {
    return (length + 3) / 4;
}

}  // namespace

std::uint64_t KeptSequence::bytes_for(const engine::Sequence& sequence, bool pack) {
    constexpr std::uint64_t overhead = 320;
    const std::uint64_t symbols = will_pack(sequence, pack) ? quarter_of(sequence.size()) : sequence.size();
    return overhead + symbols + sequence.record_starts().size_bytes() + sequence.stretches().size_bytes();
}

KeptSequence::KeptSequence(engine::Sequence&& sequence, bool pack) : bytes_(bytes_for(sequence, pack)) {
    if (!will_pack(sequence, pack)) {
        whole_ = std::make_shared<const engine::Sequence>(std::move(sequence));
        return;
    }
    const std::size_t length = sequence.size();
    const std::size_t quarter = quarter_of(length);
    packed_ = std::make_unique<Packed>(Packed{length,
                                              engine::Buffer<std::uint8_t>(quarter, 0),
                                              {sequence.record_starts().begin(), sequence.record_starts().end()},
                                              {sequence.stretches().begin(), sequence.stretches().end()}});
    std::uint8_t* const bases = packed_->bases.data();
    for (std::size_t start = 0, shift = 0; start < length; start += quarter, shift += 2) {
        const std::span<const engine::Symbol> part =
            sequence.symbols().subspan(start, std::min(quarter, length - start));
        for (std::size_t index = 0; index < part.size(); ++index) bases[index] |= (part[index] & 3) << shift;
    }
}

std::shared_ptr<const engine::Sequence> KeptSequence::get() const {
    if (whole_) return whole_;
    const std::size_t length = packed_->length;
    const std::size_t quarter = quarter_of(length);
    const std::uint8_t* const bases = packed_->bases.data();
    engine::Buffer<engine::Symbol> symbols(length);
    for (std::size_t start = 0, shift = 0; start < length; start += quarter, shift += 2) {
        const std::span<engine::Symbol> part = std::span(symbols).subspan(start, std::min(quarter, length - start));
        for (std::size_t index = 0; index < part.size(); ++index) part[index] = (bases[index] >> shift) & 3;
    }
    auto gap = symbols.begin();
    for (const engine::Stretch& stretch : packed_->stretches) {
        std::fill(gap, symbols.begin() + stretch.begin, engine::unmatchable);
        gap = symbols.begin() + stretch.end;
    }
    std::fill(gap, symbols.end(), engine::unmatchable);
    return std::make_shared<const engine::Sequence>(Alphabet::dna, std::move(symbols), packed_->record_starts);
}

}  // namespace lcsk::jobs
