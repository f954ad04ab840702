#include "engine/lcsk/indexed_sequence.hpp"

namespace lcsk::engine {

IndexedSequence::IndexedSequence(const LcskSettings& settings, std::shared_ptr<const Sequence> sequence,
                                 const Stop& stop)
    : Prepared(sequence->size()),
      sequence_(std::move(sequence)),
      record_starts_(sequence_->record_starts().begin(), sequence_->record_starts().end()),
      self_score_(sequence_->self_score(settings.options.k, settings.options.measure)) {
    if (!is_indexed(settings, length)) return;
    index_.emplace(settings.scheme, *sequence_, stop);
    if (!keeps_symbols(settings, length)) sequence_.reset();
}

bool IndexedSequence::is_indexed(const LcskSettings& settings, std::uint64_t symbols) {
    return settings.joins(symbols, std::min(symbols, settings.typical_length));
}

bool IndexedSequence::keeps_symbols(const LcskSettings& settings, std::uint64_t symbols) {
    return settings.options.alphabet != Alphabet::dna || symbols < 16'384 || !settings.joins(symbols, symbols);
}

std::uint64_t IndexedSequence::bytes(const LcskSettings& settings, std::uint64_t symbols) {
    return sizeof(IndexedSequence) + (keeps_symbols(settings, symbols) ? symbols : 0) +
           (is_indexed(settings, symbols) ? SeedIndex::bytes(settings.scheme, symbols) : 0);
}

std::shared_ptr<const Sequence> IndexedSequence::symbols(std::size_t strand) const {
    if (sequence_) return strand == 0 ? sequence_ : std::make_shared<Sequence>(sequence_->reverse_complement());
    if (strand == 0) return std::make_shared<Sequence>(Alphabet::dna, index_->forward().unpack_bases(), record_starts_);
    return std::make_shared<Sequence>(Alphabet::dna, index_->reverse().unpack_bases(),
                                      reversed_record_starts(record_starts_, length));
}

}  // namespace lcsk::engine
