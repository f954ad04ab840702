// lcsk: the exact longest common subsequence in k-length substrings of two sequences.
//
//     lcsk::Options options;
//     options.k = 4;
//     const lcsk::Result result = lcsk::compare("ACGTACGTAC", "ACGTTACGTAC", options);
//
// Every function may be called from several threads at once, and uses the threads of the caller's oneTBB arena.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <stop_token>
#include <string_view>
#include <vector>

namespace lcsk {

enum class Alphabet {
    dna,      // folds case and reads U as T; any other symbol keeps its position and matches nothing
    protein,  // folds case; X, and whatever is not a letter, matches nothing
    bytes,    // every byte is a symbol
};

enum class Measure {
    lcsk,       // the most k-strings in a common subsequence
    lcsk_plus,  // the most symbols in a common subsequence of stretches of at least k symbols
    ani,        // average nucleotide identity over collinear blocks; dna only
};

enum class Strand {
    both,     // for dna, the better of B and its reverse complement; other alphabets have only one strand
    forward,  // B as given
};

// All give the same score. `lcsk_plus` takes `automatic`, `sweep` and `dp`; `ani` takes `automatic` and `sweep`.
enum class Algorithm { automatic, sweep, bit_parallel, dp, sparse, dense, dense_veb, dp_4r };

struct Options {
    std::uint64_t k = 0;  // 0 stands for the alphabet's default: 16 for dna, 4 for protein, 8 for bytes
    Alphabet alphabet = Alphabet::dna;
    Measure measure = Measure::lcsk;
    Strand strand = Strand::both;
    Algorithm algorithm = Algorithm::automatic;
    bool chains = false;  // also find the subsequence itself
};

// A's [a_start, a_start + length) equals B's [b_start, b_start + length), or its reverse complement on strand -1.
// Offsets count from 0 along a sequence's records laid end to end.
struct Run {
    std::int64_t a_start = 0;
    std::int64_t b_start = 0;
    std::int64_t length = 0;
    int strand = 1;

    bool operator==(const Run&) const = default;
};

// A collinear region found by `ani`, as half-open ranges in the coordinates of Run. It lies in one record of each.
struct Block {
    std::int64_t a_start = 0;
    std::int64_t a_end = 0;
    std::int64_t b_start = 0;
    std::int64_t b_end = 0;
    int strand = 1;
    std::int64_t matches = 0;  // of the alignment's columns, those that hold equal bases
    std::int64_t columns = 0;

    bool operator==(const Block&) const = default;
};

struct Result {
    std::int64_t score = 0;
    int strand = 1;                              // +1 or -1; a tie is +1
    double similarity = 0;                       // 2 * score / (A's score against itself + B's)
    Algorithm algorithm = Algorithm::automatic;  // the one that gave the score
    std::vector<Run> chain;                      // with `chains`: one optimal subsequence, in A's order

    // For `ani` alone, in percent. `ani` stays NaN where too little aligns for it to mean anything.
    double ani = std::numeric_limits<double>::quiet_NaN();
    double aligned_a = std::numeric_limits<double>::quiet_NaN();
    double aligned_b = std::numeric_limits<double>::quiet_NaN();
    std::vector<Block> blocks;  // with `chains`, in A's order
};

// Throws std::invalid_argument for options that do not go together, std::length_error for a sequence of more than
// 4,000,000,000 symbols, and std::bad_alloc.
Result compare(std::string_view a, std::string_view b, const Options& options = {});

// The same for sequences made of several records, such as contigs. No match crosses from one record into the next.
Result compare(std::span<const std::string_view> a, std::span<const std::string_view> b, const Options& options = {});

// The k symbols from a_start in A equal those from b_start in B.
struct Match {
    std::int64_t a_start = 0;
    std::int64_t b_start = 0;

    bool operator==(const Match&) const = default;
};

// The best chain of the caller's own matches, in O(r log r) time and O(r) memory for r matches.
//
//     const std::vector<lcsk::Match> matches{{0, 1}, {3, 3}};
//     lcsk::chain(matches, {.k = 2}).score;  // 2
//
// Matches may come in any order, and a repeated one counts once. For `lcsk_plus`, matches one apart on a diagonal form
// a longer stretch. Of the options only `measure` and `k` (or the alphabet's default) apply, and of the result only
// `score` and `chain`. Throws std::invalid_argument for `ani`, a negative start, or an end past INT64_MAX.
Result chain(std::span<const Match> matches, const Options& options = {});

// Prepares each sequence once, and compares it many times. Its results and exceptions are those of `compare`.
class BatchComparer {
public:
    // A prepared sequence needs none of the text that it was made from. Copies share one read-only form.
    class Sequence {
        friend BatchComparer;
        struct State;
        std::shared_ptr<const State> state_;
    };

    // Two places in a list of sequences.
    struct Pair {
        std::size_t a = 0;
        std::size_t b = 0;
    };

    // `typical_length` is about how long the sequences are. It bears on speed and memory, but never on results.
    explicit BatchComparer(const Options& options = {}, std::uint64_t typical_length = 4'000'000);

    Sequence prepare(std::string_view sequence) const;
    Sequence prepare(std::span<const std::string_view> records) const;

    // Both forms throw std::invalid_argument for a sequence that neither this comparer nor a copy of it prepared.
    Result compare(const Sequence& a, const Sequence& b) const;

    // Pairs that share sequences share work, so this is quicker than a loop. `on_result` gets each pair's place in
    // `pairs` as soon as it is finished: in any order and on any thread, but one call at a time. What it throws ends
    // the work and is thrown on. Returns false where `stop` left pairs without a result.
    bool compare(std::span<const Sequence> sequences, std::span<const Pair> pairs,
                 const std::function<void(std::size_t pair, Result&& result)>& on_result,
                 const std::stop_token& stop = {}) const;

private:
    struct State;
    std::shared_ptr<const State> state_;
};

}  // namespace lcsk
