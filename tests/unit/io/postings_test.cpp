#include <boost/test/unit_test.hpp>
#include <set>

#include "io/base/error.hpp"
#include "io/index/index_writer.hpp"
#include "tests/unit/engine/evolve.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

engine::Sequence dna_of(const std::string& bases) {
    return engine::Sequence::from_text(Alphabet::dna, bases);
}

// An index of pieces of a few ancestors among many strangers, changed at random.
class ChangingIndex {
public:
    explicit ChangingIndex(std::uint64_t seed) : dice_(seed) {
        for (std::string& ancestor : ancestors_) ancestor = dice_.text("ACGT", 9000);
    }

    std::filesystem::path path() const { return folder_.path() / "x"; }

    std::string relative() {
        const std::string& ancestor = ancestors_[dice_.below(ancestors_.size())];
        const std::size_t length = dice_.one_in(8) ? dice_.between(300, 1000) : dice_.between(2200, 5000);
        return oracle::evolve(dice_, ancestor.substr(dice_.below(4000), length), dice_.below(150)).bases;
    }

    void change(std::size_t count, const PostingsOptions& options) {
        IndexWriter writer(path(), std::nullopt);
        std::vector<std::string> removed;
        std::vector<IndexEntry> entries;
        for (const IndexEntry& stored : writer.before().entries()) {
            if (dice_.one_in(40)) removed.push_back(stored.name);
            if (dice_.one_in(40)) entries.push_back(stored_as(writer, stored.name, relative()));
        }
        for (; count > 0; --count) {
            std::string bases = dice_.one_in(10) ? relative() : dice_.text("ACGT", dice_.between(2100, 2500));
            if (dice_.one_in(100)) bases.replace(100, bases.size() / 2, bases.size() / 2, 'N');
            entries.push_back(stored_as(writer, std::to_string(++names_), bases));
        }
        writer.commit(removed, entries, options);
    }

private:
    static IndexEntry stored_as(IndexWriter& writer, const std::string& name, const std::string& bases) {
        const auto append = [&](const std::string& bytes) { return writer.append(bytes, checksum_of(bytes)); };
        const engine::Sequence sequence = dna_of(bases);
        const std::vector<InputRecord> records{{name, 0, static_cast<engine::Position>(bases.size())}};
        IndexEntry entry;
        entry.name = name;
        entry.length = bases.size();
        entry.record_count = 1;
        entry.bases = append(pack_bases(sequence));
        entry.outline = append(encode_outline(records, sequence.stretches()));
        return entry;
    }

    tests::Folder folder_;
    oracle::Dice dice_;
    std::array<std::string, 3> ancestors_;
    int names_ = 0;
};

// Gives whether the postings served.
bool check_look_up(const IndexReader& index, const engine::Screen& screen, const std::string& bases) {
    const engine::Sequence query = dna_of(bases);
    const auto sketch = [&](int level) { return engine::Sketch(query, level); };
    const std::array<std::uint64_t, 1> lengths{bases.size()};
    const std::array<std::string, 1> names{index.entries()[index.entries().size() / 3].name};
    const engine::Stop never;
    const std::optional<std::vector<IndexEntry>> found = IndexPostings(index).look_up(
        {screen, lengths, [&](std::uint32_t /*query*/, int level) { return sketch(level); }, names, never}, 0);
    if (!found) return false;
    auto next = found->begin();
    for (const IndexEntry& entry : index.entries()) {
        if (next != found->end() && *next == entry) {
            ++next;
        } else if (entry.name == names[0] || screen.passes(bases.size(), entry.length, sketch,
                                                           [&](int level) { return index.sketch(entry, level); })) {
            BOOST_ERROR("entry " << entry.name << " was not found");
        }
    }
    BOOST_TEST((next == found->end()));
    return true;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(postings)

BOOST_AUTO_TEST_CASE(find_every_entry_that_passes_in_order_through_any_changes) {
    const std::array<engine::RowOptions, 3> thresholds{{{}, {.min_ani = 95}, {.min_ani = 95, .min_aligned = 85}}};
    for (std::size_t stored = 0; stored < thresholds.size(); ++stored) {
        ChangingIndex changing(stored);
        int served = 0;
        for (const std::size_t count : {400, 3, 40, 0, 40, 33, 35, 1}) {
            changing.change(count, {.thresholds = count == 400 ? std::optional(thresholds[stored]) : std::nullopt});
            if (count == 1) {
                IndexWriter writer(changing.path(), std::nullopt);
                writer.compact_if_wasteful();
            }
            const IndexReader index(changing.path(), "x");
            IndexPostings(index).check();
            for (std::size_t asked = 0; asked < thresholds.size(); ++asked) {
                const bool has_served = check_look_up(index, engine::Screen(thresholds[asked]), changing.relative());
                BOOST_TEST((asked >= stored || !has_served));
                served += has_served ? 1 : 0;
            }
        }
        BOOST_TEST(served >= 5 * (3 - static_cast<int>(stored)));
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
