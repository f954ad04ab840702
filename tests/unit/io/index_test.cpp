#include <fcntl.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <fstream>
#include <iterator>
#include <random>

#include "io/base/error.hpp"
#include "io/index/index_writer.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

std::vector<InputRecord> plain_records_of(const engine::Sequence& sequence) {
    std::vector<InputRecord> records;
    for (const engine::Position start : sequence.record_starts()) {
        if (!records.empty()) records.back().length = start - records.back().offset;
        records.push_back({"r", start, static_cast<engine::Position>(sequence.size() - start)});
    }
    return records;
}

IndexEntry append_entry(IndexWriter& writer, const std::string& name, const engine::Sequence& sequence) {
    const auto append = [&](const std::string& bytes) { return writer.append(bytes, checksum_of(bytes)); };
    IndexEntry entry;
    entry.name = name;
    entry.length = sequence.size();
    entry.record_count = sequence.record_starts().size();
    entry.bases = append(pack_bases(sequence));
    entry.outline = append(encode_outline(plain_records_of(sequence), sequence.stretches()));
    return entry;
}

void add_to_index(const std::filesystem::path& path, const std::string& name, const std::string& bases) {
    IndexWriter writer(path, std::nullopt);
    writer.commit({}, std::vector{append_entry(writer, name, engine::Sequence::from_text(Alphabet::dna, bases))});
}

std::string index_bytes(const std::filesystem::path& path) {
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

// As NFS does on other hosts: what is open of a replaced file can be read no more.
void make_replaced_files_stale(const std::filesystem::path& path) {
    const Descriptor unreadable(::open("/", O_PATH));
    for (const auto& open : std::filesystem::directory_iterator("/proc/self/fd")) {
        std::error_code closed;
        if (std::filesystem::read_symlink(open, closed) == path.string() + " (deleted)") {
            ::dup2(unreadable.get(), std::stoi(open.path().filename()));
        }
    }
}

void remove_and_compact(const std::filesystem::path& path, const std::string& name) {
    IndexWriter writer(path, std::nullopt);
    writer.commit(std::vector{name}, {});
    writer.compact_if_wasteful();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(index_files)

BOOST_AUTO_TEST_CASE(any_sequence_comes_back_as_it_was) {
    const tests::Folder folder;
    std::mt19937 random(1);
    std::vector<engine::Sequence> sequences;
    std::vector<IndexEntry> entries;
    IndexWriter writer(folder.path() / "x", std::nullopt);
    for (int number = 0; number < 300; ++number) {
        std::vector<std::string> records(1 + random() % 3);
        for (std::string& record : records) {
            for (auto left = random() % 40; left > 0; --left) record += "ACGTACGTNN"[random() % 10];
        }
        const std::vector<std::string_view> views(records.begin(), records.end());
        sequences.push_back(engine::Sequence::from_records(Alphabet::dna, views));
        entries.push_back(append_entry(writer, std::to_string(number), sequences.back()));
    }
    writer.commit({}, entries);

    const IndexReader index(folder.path() / "x", "x");
    BOOST_REQUIRE(index.entries() == entries);
    for (std::size_t number = 0; number < entries.size(); ++number) {
        const engine::Sequence loaded = index.load(entries[number]);
        BOOST_CHECK(std::ranges::equal(loaded.symbols(), sequences[number].symbols()));
        BOOST_CHECK(std::ranges::equal(loaded.record_starts(), sequences[number].record_starts()));
    }
}

BOOST_AUTO_TEST_CASE(a_power_cut_at_any_step_of_a_commit_leaves_a_whole_index) {
    const tests::Folder folder;
    const std::filesystem::path path = folder.path() / "x";
    add_to_index(path, "a", "GATTACA");
    const std::string before = index_bytes(path);
    add_to_index(path, "b", "CATTAG");
    const std::string after = index_bytes(path);

    const std::string old_head = before.substr(0, index_page_bytes);
    const std::string new_head = after.substr(0, index_page_bytes);
    const std::string torn_head = new_head.substr(0, 512) + old_head.substr(512);
    const auto count_with = [&](const std::string& first, const std::string& second) {
        folder.write("x", first + second + after.substr(index_heads_bytes));
        const std::size_t count = IndexReader(path, "x").entries().size();
        add_to_index(path, "c", "TT");
        const IndexReader grown(path, "x");
        BOOST_CHECK(grown.entries().size() == count + 1 && !grown.stale_head_offset());
        return count;
    };
    BOOST_CHECK_EQUAL(count_with(old_head, old_head), 1);
    BOOST_CHECK_EQUAL(count_with(torn_head, old_head), 1);
    BOOST_CHECK_EQUAL(count_with(new_head, old_head), 2);
    BOOST_CHECK_EQUAL(count_with(new_head, torn_head), 2);
    BOOST_CHECK_THROW(count_with(torn_head, torn_head), WorkError);

    const std::string newer_head = encode_head({.version = index_format_version + 1, .committed = {}, .pending = {}});
    BOOST_CHECK_THROW(count_with(newer_head, newer_head), InputError);
}

BOOST_AUTO_TEST_CASE(a_reader_keeps_its_view_through_removal_and_compaction) {
    const tests::Folder folder;
    const std::filesystem::path path = folder.path() / "x";
    add_to_index(path, "long", std::string(100'000, 'C'));
    add_to_index(path, "short", "GATTACA");
    const IndexReader early(path, "x");
    remove_and_compact(path, "long");

    const IndexReader late(path, "x");
    BOOST_CHECK_EQUAL(late.file_bytes(), index_heads_bytes + index_page_bytes);
    BOOST_CHECK(late.find("long") == nullptr && late.load(*late.find("short")).size() == 7);
    BOOST_CHECK_EQUAL(early.load(*early.find("long")).size(), 100'000);
}

BOOST_AUTO_TEST_CASE(a_reader_that_loses_its_file_to_compaction_finds_its_sequences_again) {
    const tests::Folder folder;
    const std::filesystem::path path = std::filesystem::canonical(folder.path()) / "x";
    add_to_index(path, "c", std::string(100'000, 'C'));
    add_to_index(path, "g", std::string(100'000, 'G'));
    add_to_index(path, "short", "GATTACA");
    const IndexReader early(path, "x");
    const engine::Digest expected = early.load(*early.find("short")).digest();
    for (const std::string name : {"c", "g"}) {
        remove_and_compact(path, name);
        make_replaced_files_stale(path);
        BOOST_CHECK(early.load(*early.find("short")).digest() == expected);
        BOOST_CHECK_EXCEPTION(early.load(*early.find(name)), WorkError, [](const WorkError& error) {
            return std::string_view(error.what()).ends_with("was removed from x while the job ran; run the job again");
        });
    }
}

BOOST_AUTO_TEST_CASE(a_second_writer_is_refused_through_a_hard_link) {
    const tests::Folder folder;
    add_to_index(folder.path() / "x", "a", "GATTACA");
    std::filesystem::create_hard_link(folder.path() / "x", folder.path() / "y");
    {
        const IndexWriter first(folder.path() / "x", std::nullopt);
        BOOST_CHECK_THROW(add_to_index(folder.path() / "y", "b", "CATTAG"), WorkError);
    }
    add_to_index(folder.path() / "y", "b", "CATTAG");
    BOOST_CHECK_EQUAL(IndexReader(folder.path() / "x", "x").entries().size(), 2);
}

BOOST_AUTO_TEST_CASE(a_writer_that_lost_its_lock_leaves_its_successor_alone) {
    for (const bool exists : {false, true}) {
        const tests::Folder folder;
        const std::filesystem::path path = folder.path() / "x";
        const auto large = engine::Sequence::from_text(Alphabet::dna, std::string(2'000'000, 'C'));
        if (exists) add_to_index(path, "a", "GATTACA");
        std::string successors;
        {
            IndexWriter suspended(path, std::nullopt);
            const IndexEntry entry = append_entry(suspended, "b", large);
            std::filesystem::remove(index_lock_path(path));
            add_to_index(path, "c", std::string(3'000'000, 'G'));
            successors = index_bytes(path);
            BOOST_CHECK_THROW(append_entry(suspended, "d", large), WorkError);
            BOOST_CHECK_THROW(suspended.commit({}, std::vector{entry}), WorkError);
        }
        BOOST_CHECK(index_bytes(path) == successors);
    }
}

BOOST_AUTO_TEST_CASE(a_stamp_is_trusted_only_after_its_clock_has_ticked) {
    constexpr std::int64_t second = 1'000'000'000;
    const FileStamp fine{1, 1, 5 * second + 1, 100 * second + 1};
    const FileStamp coarse{1, 1, 5 * second, 100 * second};
    BOOST_CHECK(!is_old_enough(fine, 100 * second + second / 100) && is_old_enough(fine, 101 * second));
    BOOST_CHECK(!is_old_enough(coarse, 102 * second) && is_old_enough(coarse, 104 * second));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
