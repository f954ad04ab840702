#include <boost/test/unit_test.hpp>
#include <map>
#include <random>

#include "io/journal/entry.hpp"
#include "io/journal/journal.hpp"
#include "io/journal/row_sorter.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

struct SmallJournal : tests::Folder {
    const std::vector<std::string> payloads{"a description", "first", "", std::string(90, 'x'), "last"};
    const fs::path file = path() / "journal";
    std::vector<std::uint64_t> ends;  // of the frames

    SmallJournal() {
        JournalWriter writer(RawFile::open_to_update(file), 0);
        const std::uint64_t section = writer.append_description(payloads[0]);
        for (const std::string& payload : payloads) {
            if (!ends.empty()) writer.append_entry(section, payload);
            ends.push_back(fs::file_size(file));
        }
    }

    std::vector<std::string> read(JournalCondition& condition) const {
        std::vector<std::string> found;
        condition = scan_journal(*RawFile::open_to_read(file), fs::file_size(file),
                                 [&](const Frame& frame) { found.emplace_back(frame.payload); });
        return found;
    }

    std::size_t frames_ending_by(std::uint64_t offset) const {
        return std::upper_bound(ends.begin(), ends.end(), offset) - ends.begin();
    }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(journal)

BOOST_FIXTURE_TEST_CASE(a_cut_anywhere_keeps_the_whole_frames_before_it, SmallJournal) {
    for (std::uint64_t size = ends.back(); size-- > 0;) {
        fs::resize_file(file, size);
        JournalCondition condition;
        const std::vector<std::string> found = read(condition);
        BOOST_REQUIRE(found == std::vector(payloads.begin(), payloads.begin() + frames_ending_by(size)));
        BOOST_REQUIRE_EQUAL(condition.damaged_bytes, 0U);
        BOOST_REQUIRE_EQUAL(condition.good_end, found.empty() ? 0 : ends[found.size() - 1]);
    }
}

BOOST_FIXTURE_TEST_CASE(a_flipped_bit_anywhere_is_seen_and_costs_only_its_frame, SmallJournal) {
    const RawFile raw = RawFile::open_to_update(file);
    std::string bytes(ends.back(), '\0');
    raw.read(0, bytes);
    const std::size_t first_frame = bytes.find('\n') + 1;
    for (std::size_t offset = 0; offset < bytes.size(); ++offset) {
        raw.write(0, bytes);
        raw.write(offset, std::string(1, static_cast<char>(bytes[offset] ^ 0x40)));
        std::vector<std::string> expected = payloads;
        if (offset >= first_frame) expected.erase(expected.begin() + frames_ending_by(offset));
        JournalCondition condition;
        BOOST_REQUIRE(read(condition) == expected);
        BOOST_REQUIRE_GT(condition.damaged_bytes, 0U);
    }
}

BOOST_FIXTURE_TEST_CASE(a_writer_continues_after_the_last_good_frame, SmallJournal) {
    fs::resize_file(file, ends[3] - 1);
    JournalCondition condition;
    read(condition);
    JournalWriter(RawFile::open_to_update(file), condition.good_end).append_entry(0, "new");
    BOOST_CHECK(read(condition) == (std::vector<std::string>{payloads[0], payloads[1], payloads[2], "new"}));
    BOOST_CHECK(!condition.cut_short && condition.damaged_bytes == 0);
}

BOOST_AUTO_TEST_CASE(rows_and_chains_come_back_as_they_were) {
    const std::vector<Run> runs{{0, 3'999'999'000, 16, -1}, {40, 7, 1'000'000, 1}};
    const std::vector<Block> blocks{{1, 2, 3, 4, -1, 5, 6}};
    const std::string chain = encode_chain(runs, blocks);
    PairResult row{{7, 0.25, 1e-7, {}, Algorithm::dp_4r, -1, Status::too_little_aligned}, 4'000'000'000, 2};
    row.columns[1] = 1.5;
    row.columns[4] = 2.5;
    std::string rows;
    ByteWriter writer(rows);
    write_row(writer, {row, chain});
    const std::string bytes = encode_entry({{{1, 2, 3, 400}}, rows});

    const Entry entry = decode_entry(bytes);
    BOOST_CHECK(entry.finished == (std::vector<Rectangle>{{1, 2, 3, 400}}));
    ByteReader reader(entry.rows);
    const PackedRow back = read_row(reader);
    const auto fields = [](const PairResult& r) {
        return std::tie(r.a, r.b, r.score, r.similarity, r.seconds, r.columns[1], r.columns[4], r.algorithm, r.strand,
                        r.status);
    };
    BOOST_CHECK(reader.at_end() && fields(back.values) == fields(row) && std::isnan(back.values.columns[0]));
    std::vector<Run> runs_back;
    std::vector<Block> blocks_back;
    decode_chain(back.chain, runs_back, blocks_back);
    BOOST_CHECK(runs_back == runs && blocks_back == blocks);

    for (std::size_t size = 0; size < rows.size(); ++size) {
        ByteReader cut(std::string_view(rows).substr(0, size));
        BOOST_CHECK_THROW(read_row(cut), WorkError);
    }
}

BOOST_FIXTURE_TEST_CASE(the_sorter_equals_a_map_in_any_memory, tests::Folder) {
    std::mt19937_64 random(1);
    for (const std::uint64_t memory_bytes : {100, 5'000, 10'000'000}) {
        RowSorter sorter(path(), memory_bytes);
        std::map<std::uint64_t, std::string> expected;
        for (int index = 0; index < 4000; ++index) {
            const std::uint64_t key = random() % 3000 << 40;
            const std::string row = std::to_string(index).append(random() % 50 == 0 ? 9000 : random() % 30, '.');
            sorter.add(key, row);
            expected.emplace(key, row);
        }
        for (int pass = 0; pass < 2; ++pass) {
            std::vector<std::pair<const std::uint64_t, std::string>> found;
            sorter.for_each([&](std::uint64_t key, std::string_view row) { found.emplace_back(key, row); });
            BOOST_CHECK(std::equal(found.begin(), found.end(), expected.begin(), expected.end()));
        }
        BOOST_CHECK(fs::is_empty(path()));
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
