// What the manifest and the catalog promise to the rest of a job, beyond what shows from the command line.
#include <boost/test/unit_test.hpp>
#include <random>

#include "io/base/error.hpp"
#include "jobs/catalog/scan_cache.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/messages.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::jobs {
namespace {

Catalog build_catalog(const Job& job, SequenceStore& store) {
    Listing listing = list_inputs(job, store.stop());
    std::vector<Scan> scans(listing.inputs.size());
    for_each_input(listing, [&](std::uint32_t input) { scans[input] = store.scan(listing, input); });
    return assemble_catalog(job, std::move(listing), std::move(scans));
}

struct Inputs : tests::Folder {
    Job job_of(const FlagValues& flags) const { return make_job(std::nullopt, flags, OutputIs::optional); }

    std::vector<std::string> names_of(const FlagValues& flags) const {
        const Job job = job_of(flags);
        SequenceStore store(job, {}, stop);
        std::vector<std::string> names;
        for (const CatalogRow& row : build_catalog(job, store).rows) names.push_back(row.name);
        return names;
    }

    // Files of three records each, all different.
    std::vector<std::string> write_files(int count) const {
        std::vector<std::string> paths;
        for (int file = 0; file < count; ++file) {
            std::string text;
            for (int record = 0; record < 3; ++record)
                text += ">r\n" + std::string(1000 + 3 * file + record, 'A') + "NC\n";
            paths.push_back(write(std::to_string(file) + ".fa", text));
        }
        return paths;
    }

    engine::Stop stop;
};

void expect_all_load(SequenceStore& store, const Catalog& catalog) {
    for (std::uint32_t row = 0; row < catalog.rows.size(); ++row) {
        BOOST_TEST((store.load(catalog, row)->digest() == catalog.rows[row].digest), "row " << row);
    }
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(catalog, Inputs)

BOOST_AUTO_TEST_CASE(values_are_read_whole_or_not_at_all) {
    BOOST_TEST(*parse_count("010") == 10U);
    BOOST_TEST(*parse_count("99999999999999999999999") == std::uint64_t{INT64_MAX});
    BOOST_TEST(*parse_bytes("1.5G") == 1536U << 20);
    BOOST_TEST(*parse_bytes("512 MiB") == 512U << 20);
    BOOST_TEST(*parse_seconds("1h 30m") == 5400);
    BOOST_TEST(*parse_seconds("1-02:00:05") == 93605);
    BOOST_TEST(*parse_seconds("0.5s") == 0.5);
    BOOST_TEST(parse_shard("2/8")->index == 2U);
    for (const char* word : {"", "-1", "2.5", "1e3", "0x10", "4 4"}) BOOST_TEST(!parse_count(word), word);
    for (const char* word : {"", "nan", "inf", "-0.1", "0,5", "90%"}) BOOST_TEST(!parse_number(word), word);
    for (const char* word : {"", "G", "-1G", "1X", "1GG", "1,5G", "9999999T"}) BOOST_TEST(!parse_bytes(word), word);
    for (const char* word : {"", "h", "10:00", "1h30", "-5s", "1w"}) BOOST_TEST(!parse_seconds(word), word);
    for (const char* word : {"1", "0/4", "5/4", "1/0", "1/2/3"}) BOOST_TEST(!parse_shard(word), word);
}

BOOST_AUTO_TEST_CASE(a_slip_gets_a_suggestion_and_nonsense_none) {
    const std::vector<std::string> words{"run", "report", "export", "sequences"};
    BOOST_TEST(*nearest_word("rnu", words) == "run");
    BOOST_TEST(*nearest_word("seq", words) == "sequences");
    BOOST_TEST(!nearest_word("frobnicate", words));
}

BOOST_AUTO_TEST_CASE(flags_beat_the_manifest_and_paths_start_where_they_were_written) {
    const std::string manifest =
        write("job.toml", "sequences = 'g'\nk = 5\nchains = true\noutput = 'x.h5'\nalphabet = 'protein'\n");
    const Job job =
        make_job(manifest, {{"k", {"7"}}, {"chains", {"false"}}, {"shard", {"2/3"}}, {"references", {"r"}}});
    BOOST_TEST(job.options.k == 7U);
    BOOST_TEST(!job.options.chains);
    BOOST_TEST((job.options.strand == Strand::forward));
    BOOST_TEST(job.sequences.at(0).path() == path() / "g");
    BOOST_TEST(job.references.at(0).path() == "r");
    BOOST_TEST(job.output == path() / "x.shard-2-of-3.h5");
    BOOST_TEST(make_job(manifest, {{"shard", {"2/3"}}, {"output", {"y.h5"}}}).output == "y.h5");
}

BOOST_AUTO_TEST_CASE(all_pairs_come_in_the_order_of_two_loops) {
    PairSet pairs;
    for (std::uint32_t count = 0; count < 20; pairs.queries.push_back(count++)) {
        std::uint64_t index = 0;
        for (std::uint32_t a = 0; a < count; ++a) {
            for (std::uint32_t b = a + 1; b < count; ++b) BOOST_REQUIRE((pairs[index++] == SequencePair{a, b}));
        }
        BOOST_TEST(pairs.size() == index);
    }
}

BOOST_AUTO_TEST_CASE(names_grow_only_until_they_differ) {
    std::vector<std::string> paths;
    for (const char* name : {"p/x/c.fa", "q/x/c.fa", "y/c.fna", "y/a.fa", "y/a.FASTA.gz", "y/a#2.fa", "y/v1.2.gbk"}) {
        paths.push_back(write(name, ">r\nACGT\n"));
    }
    const std::vector<std::string> expected{"p/x/c", "q/x/c", "y/c", "a", "a#3", "a#2", "v1.2"};
    BOOST_TEST(names_of({{"sequences", paths}}) == expected, boost::test_tools::per_element());

    paths = {write("f.fa", ">c1\nA\n>c1\nC\n>own\nG\n>\nT\n"), write("g.fa", ">c1\nA\n")};
    const std::vector<std::string> of_records{"f/c1", "f/c1#2", "own", "f", "g/c1"};
    BOOST_TEST(names_of({{"sequences", paths}, {"unit", {"record"}}}) == of_records, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_job_that_fits_never_opens_a_file_again) {
    for (const char* unit : {"file", "record"}) {
        const Job job = job_of({{"sequences", write_files(4)}, {"unit", {unit}}});
        SequenceStore store(job, {}, stop);
        const Catalog catalog = build_catalog(job, store);
        for (const Input& input : catalog.inputs) std::filesystem::remove(input.path);
        expect_all_load(store, catalog);
        for (std::uint32_t row = 0; row < catalog.rows.size(); ++row) store.load(catalog, row, true);
        BOOST_TEST(store.kept_bytes() == 0U);
    }
}

BOOST_AUTO_TEST_CASE(packed_dna_comes_back_as_it_was) {
    std::mt19937 random(1);
    for (int round = 0; round < 300; ++round) {
        std::vector<std::string> records(1 + random() % 3);
        for (std::string& record : records) {
            for (auto left = random() % (1 + round); left > 0; --left) record += "ACGTN"[random() % 5];
        }
        const std::vector<std::string_view> views(records.begin(), records.end());
        const auto read = [&] { return engine::Sequence::from_records(Alphabet::dna, views); };
        const auto held = std::make_shared<io::HeldRecords>();
        for (const std::string& record : records) held->push_back({"r", record});
        Job job = read_job(Settings(FlagValues()));
        job.sequences = {{"s", {}, "", held}};
        job.needs_pairs = false;
        SequenceStore whole(job, {}, stop);
        SequenceStore packed(job, {.packs_bases = true}, stop);
        build_catalog(job, whole);
        const SequencePtr unpacked = packed.load(build_catalog(job, packed), 0);
        BOOST_REQUIRE(std::ranges::equal(unpacked->symbols(), read().symbols()));
        BOOST_REQUIRE(std::ranges::equal(unpacked->record_starts(), read().record_starts()));
        BOOST_REQUIRE_EQUAL(whole.kept_bytes() - packed.kept_bytes(), read().size() * 3 / 4);
    }
}

BOOST_AUTO_TEST_CASE(what_is_not_kept_is_read_again) {
    const Job job = job_of({{"sequences", write_files(10)}});
    SequenceStore store(job, {1 << 30, 12'000}, stop);
    const Catalog catalog = build_catalog(job, store);
    BOOST_TEST(store.kept_bytes() <= 12'000U);
    BOOST_TEST(store.kept_bytes() > 6'000U);
    expect_all_load(store, catalog);
    store.keep_at_most(4'000);
    BOOST_TEST(store.kept_bytes() <= 4'000U);
    expect_all_load(store, catalog);
}

BOOST_AUTO_TEST_CASE(a_file_of_records_is_read_again_only_once) {
    const Job job = job_of({{"sequences", write_files(1)}, {"unit", {"record"}}});
    SequenceStore store(job, {1 << 30, 0}, stop);
    const Catalog catalog = build_catalog(job, store);
    store.load(catalog, 1);
    std::filesystem::remove(catalog.inputs.at(0).path);
    expect_all_load(store, catalog);
}

BOOST_AUTO_TEST_CASE(a_file_that_changes_during_the_job_is_an_error) {
    for (const char* unit : {"file", "record"}) {
        const std::string kept_record = ">a\nACGT\n";
        const Job job =
            job_of({{"sequences", {write("a.fa", kept_record + ">b\nGG\n"), write("b.fa", "ACGT")}}, {"unit", {unit}}});
        SequenceStore store(job, {1 << 30, 0}, stop);
        const Catalog catalog = build_catalog(job, store);
        for (const char* rest : {">b\nGC\n", "", ">b\nGG\n>c\nA\n", "%"}) {
            write("a.fa", kept_record + rest);
            BOOST_CHECK_THROW(store.load(catalog, 0), io::WorkError);
        }
    }
}

BOOST_AUTO_TEST_CASE(one_process_may_scan_and_another_load) {
    const Job job = job_of({{"sequences", write_files(3)}, {"unit", {"record"}}});
    SequenceStore reader(job, {}, stop);
    const Listing listing = list_inputs(job, stop);
    std::vector<Scan> scans;
    for (std::uint32_t input = 0; input < listing.inputs.size(); ++input) {
        const Scan scan = reader.scan(listing, input);
        scans.push_back(deserialise_scan(serialise(scan)));
        BOOST_TEST((scans.back() == scan));
    }
    SequenceStore other(job, {}, stop);
    const Catalog catalog = assemble_catalog(job, listing, scans);
    BOOST_TEST(catalog.rows.size() == 9U);
    expect_all_load(other, catalog);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::jobs
