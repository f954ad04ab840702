// Genomes whose true alignment is known.
#pragma once

#include <string>

#include "tests/unit/engine/oracle.hpp"

namespace lcsk::oracle {

struct Descendant {
    std::string bases;
    double identity;  // matches over columns of the true alignment, in percent
};

// A tenth of the events are indels of 1 to `longest_indel` bases, and the rest substitutions.
inline Descendant evolve(Dice& dice, std::string_view ancestor, std::size_t events_per_1000,
                         std::size_t longest_indel = 4) {
    constexpr std::string_view letters = "ACGT";
    std::string bases;
    std::size_t matches = 0;
    std::size_t inserted = 0;
    for (std::size_t place = 0; place < ancestor.size(); ++place) {
        if (dice.below(1000) >= events_per_1000) {
            bases += ancestor[place];
            ++matches;
        } else if (!dice.one_in(10)) {
            bases += letters[(letters.find(ancestor[place]) + dice.between(1, 3)) % 4];
        } else if (dice.one_in(2)) {
            place += dice.below(longest_indel);
        } else {
            const std::size_t length = dice.between(1, longest_indel);
            bases += dice.text(letters, length) + ancestor[place];
            inserted += length;
            ++matches;
        }
    }
    return {bases, 100.0 * static_cast<double>(matches) / static_cast<double>(ancestor.size() + inserted)};
}

// Cut into contigs, which are shuffled and of which about half are reversed.
inline std::vector<std::string> as_draft(Dice& dice, const std::string& bases, std::size_t contig_count) {
    std::vector<std::string> contigs = cut_into_records(dice, bases, contig_count - 1);
    for (std::size_t count = contigs.size(); count > 0; --count) {
        std::swap(contigs[count - 1], contigs[dice.below(count)]);
        if (dice.one_in(2)) contigs[count - 1] = reverse_complement(contigs[count - 1]);
    }
    return contigs;
}

}  // namespace lcsk::oracle
