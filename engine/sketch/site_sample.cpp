#include "engine/sketch/site_sample.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>

namespace lcsk::engine {
namespace {

// The motif is its own reverse complement, so both strands give the same windows.
constexpr std::array<Symbol, 4> motif{3, 2, 1, 0};
constexpr std::size_t anchor_bases = 7;
// A multiple of 3, to sample the codon positions evenly.
constexpr std::size_t side_sites = 9;
constexpr std::size_t before_motif = anchor_bases + side_sites;
constexpr std::size_t window_length = 2 * before_motif + motif.size();
constexpr int site_bits = 4 * side_sites;

// A window with more differences is taken for a match by chance.
constexpr int most_window_differences = 6;
// Of a repeat, so many copies are compared.
constexpr std::size_t most_copies = 8;

std::uint64_t anchors_of(std::uint64_t window) {
    return window >> site_bits;
}

// Packs `count` bases from each end of a window, leaving out the `skipped` outermost, as they read on either strand.
std::array<std::uint64_t, 2> pack_both_ends(const Symbol* window, std::size_t skipped, std::size_t count) {
    std::array<std::uint64_t, 2> packed{};
    for (std::size_t index = skipped; index < skipped + count; ++index) {
        const std::uint64_t left = window[index];
        const std::uint64_t right = 3 - window[window_length - 1 - index];
        packed[0] = packed[0] << 4 | left << 2 | right;
        packed[1] = packed[1] << 4 | right << 2 | left;
    }
    return packed;
}

void add_window(const Symbol* window, int sparse_bits, std::vector<std::uint64_t>& windows) {
    const std::array<std::uint64_t, 2> anchors = pack_both_ends(window, 0, anchor_bases);
    // Anchors that read the same on both strands do not tell which way round the sites are.
    if (anchors[0] == anchors[1]) return;
    const std::size_t strand = anchors[0] < anchors[1] ? 0 : 1;
    if (std::countl_zero(anchors[strand] * 0x9E3779B97F4A7C15) < sparse_bits) return;
    windows.push_back(anchors[strand] << site_bits | pack_both_ends(window, anchor_bases, side_sites)[strand]);
}

// A bit in each of eight bytes at whose position the motif starts.
std::uint64_t motif_starts(const Symbol* bases) {
    constexpr std::uint64_t each_byte = 0x0101010101010101;
    std::uint64_t differing = 0;
    for (std::size_t index = 0; index < motif.size(); ++index) {
        std::uint64_t eight = 0;
        std::memcpy(&eight, bases + index, sizeof eight);
        differing |= eight ^ motif[index] * each_byte;
    }
    return ~(differing | differing >> 1) & each_byte;
}

int differences_between(std::uint64_t window, std::uint64_t other) {
    const std::uint64_t bits = window ^ other;
    return std::popcount((bits | bits >> 1) & 0x5555555555555555);
}

// Removes the windows that have the anchors of the first, and returns them.
std::span<const std::uint64_t> take_copies(std::span<const std::uint64_t>& windows) {
    std::size_t count = 1;
    while (count < windows.size() && anchors_of(windows[count]) == anchors_of(windows[0])) ++count;
    const std::span<const std::uint64_t> copies = windows.first(count);
    windows = windows.subspan(count);
    return copies;
}

// The copies of a repeat count as often as they can be paired, and all as the closest two, which keeps the bound high.
void add_copies(std::span<const std::uint64_t> ours, std::span<const std::uint64_t> theirs, SiteComparison& result) {
    int fewest = std::max(ours.size(), theirs.size()) > most_copies ? 0 : site_bits;
    for (std::size_t index = 0; fewest > 0 && index < ours.size(); ++index) {
        for (const std::uint64_t other : theirs) fewest = std::min(fewest, differences_between(ours[index], other));
    }
    if (fewest > most_window_differences) return;
    result.sites += 2 * side_sites * std::min(ours.size(), theirs.size());
    result.differences += fewest;
    result.squared_differences += static_cast<std::uint64_t>(fewest) * fewest;
}

}  // namespace

double SiteComparison::identity() const {
    return sites == 0 ? 0 : 100 - 100 * static_cast<double>(differences) / static_cast<double>(sites);
}

// Five standard deviations and a stray window allow for chance. A fifth of the rest allows for a motif that happens to
// be commoner in the parts that differ more.
double SiteComparison::highest_identity() const {
    const double fewest = static_cast<double>(differences) - 5 * std::sqrt(static_cast<double>(squared_differences)) -
                          most_window_differences;
    return fewest <= 0 ? 100 : 100 - 100 * 0.8 * fewest / static_cast<double>(sites);
}

SiteSample::SiteSample(const Sequence& sequence) {
    const auto sparse_bits = static_cast<int>(std::bit_width(sequence.size() >> 21));
    for (const Stretch& stretch : sequence.stretches()) {
        const Symbol* const bases = sequence.symbols().data();
        for (std::size_t start = stretch.begin; start + window_length <= stretch.end; start += 8) {
            for (std::uint64_t found = motif_starts(bases + start + before_motif); found != 0; found &= found - 1) {
                const std::size_t window = start + std::countr_zero(found) / 8;
                if (window + window_length <= stretch.end) add_window(bases + window, sparse_bits, windows_);
            }
        }
    }
    std::ranges::sort(windows_);
    windows_.shrink_to_fit();
}

SiteComparison SiteSample::compare(const SiteSample& other) const {
    SiteComparison result;
    std::span<const std::uint64_t> ours = windows_;
    std::span<const std::uint64_t> theirs = other.windows_;
    while (!ours.empty() && !theirs.empty()) {
        const std::uint64_t our_anchors = anchors_of(ours[0]);
        const std::uint64_t their_anchors = anchors_of(theirs[0]);
        if (our_anchors == their_anchors) {
            add_copies(take_copies(ours), take_copies(theirs), result);
        } else {
            ours = ours.subspan(our_anchors < their_anchors ? 1 : 0);
            theirs = theirs.subspan(their_anchors < our_anchors ? 1 : 0);
        }
    }
    return result;
}

}  // namespace lcsk::engine
