// A sample of sites, at which two dna sequences can be compared without aligning them.
//
//     anchor   sites    motif   sites   anchor       A window is taken wherever the motif lies. Two windows with equal
//     AAAAAAA ......... TGCA ......... AAAAAAA       anchors are all but surely homologous, with no gap between them.
//
// A sketch's containment cannot tell a pair that differs more from one that shares less, and so says little within a
// species. The differences at these sites do not depend on how much is shared (as in co-phylog; Yi and Jin 2013).
#pragma once

#include <cstdint>
#include <vector>

#include "engine/core/sequence.hpp"

namespace lcsk::engine {

// Identities are in percent, as `ani` is.
struct SiteComparison {
    std::uint64_t sites = 0;
    std::uint64_t differences = 0;
    std::uint64_t squared_differences = 0;  // The sum of the square of each window's differences.

    // Somewhat high, since anchors survive best where little differs, and gaps are not counted.
    double identity() const;
    // The pair's `ani` is all but sure to be no higher.
    double highest_identity() const;
};

class SiteSample {
public:
    // A long sequence keeps a part of its windows, chosen by their anchors, and so takes about 60 kB.
    explicit SiteSample(const Sequence& sequence);

    SiteComparison compare(const SiteSample& other) const;
    std::uint64_t bytes() const { return sizeof(*this) + sizeof(std::uint64_t) * windows_.size(); }

private:
    std::vector<std::uint64_t> windows_;  // Ascending. Each has its anchors above its sites, at two bits a base.
};

}  // namespace lcsk::engine
