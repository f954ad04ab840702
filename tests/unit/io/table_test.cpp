// Tests the table reader on tables whose columns are known by name, as other programs write them.
#include "io/input/table.hpp"

#include <boost/test/unit_test.hpp>

#include "io/base/text.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

struct QualityTables : tests::Folder {
    TableFile file_of(std::string_view text) const { return {write("table", text), "a table", stop}; }

    // The wanted cells of each row, each followed by a slash.
    std::string cells_of(std::string_view text) const {
        TableHints hints;
        hints.columns = 2;
        hints.is_heading = [](const std::string& cell) {
            return is_one_of(heading_key(cell),
                             "binid name genome accession completeness contamination checkm2completeness");
        };
        const TextTable table(file_of(text), hints);
        std::string cells;
        table.for_each_row([&](const TextRow& row) {
            for (const auto& names : columns) cells += row.cell(*table.column_named(names)) + "/";
        });
        return cells;
    }

    engine::Stop stop;
    std::vector<std::vector<std::string_view>> columns{{"Bin Id", "Name", "genome", "accession"},
                                                       {"Completeness", "checkm2_completeness", "checkm_completeness"},
                                                       {"Contamination", "checkm2_contamination"}};
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tables, QualityTables)

BOOST_AUTO_TEST_CASE(columns_are_found_by_name_however_the_table_was_saved) {
    for (const std::string_view text : {
             "Bin Id\tMarker lineage\t# genomes\t5+\tCompleteness\tContamination\tStrain heterogeneity\n"
             "bin.1\tk__Bacteria (UID203)\t5449\t0\t98.5\t1\t0\nbin.2\troot (UID1)\t56\t0\t7\t0\t0\n",
             "[2024-01-01 10:00:00] INFO: Calculating AAI.\n----------\n"
             "  Bin Id    Marker lineage    # genomes   Completeness   Contamination  \n----------\n"
             "  bin.1   k__Bacteria (UID203)   5449   98.5   1\n  bin.2   root (UID1)   56   7   0\n----------\n",
             "Name\tCompleteness\tContamination\tNotes\nbin.1\t98.5\t1\tlow, see log; odd\nbin.2\t7\t0\t\n",
             "accession\tcheckm_completeness\tcheckm2_completeness\tcheckm2_contamination\n"
             "bin.1\t1\t98.5\t1\nbin.2\t2\t7\t0\n",
             "sep=;\r\nOur bins;;\r\n;;\r\nCONTAMINATION; completeness ;Genome\r\n1;98.5;bin.1\r\n0;7;bin.2\r\n;;\r\n",
             "# made by hand\n#genome,completeness,contamination\nbin.1,98.5,1\n# bin.9,1,1\nbin.2,7,0",
             "\"genome\" \"completeness\" \"contamination\"\n\"1\" \"bin.1\" 98.5 1\n\"2\" \"bin.2\" 7 0\n",
             ",genome,completeness,contamination\n0,bin.1,98.5,1\n1,bin.2,7,0\n",
             "genome,completeness,contamination\nbin.1,98.5,1,good\nbin.2,7,0,poor\n",
             "genome,completeness,contamination\nbin.1,98.5,1\ngenome,completeness,contamination\nbin.2,7,0\n",
         }) {
        BOOST_TEST(cells_of(text) == "bin.1/98.5/1/bin.2/7/0/", text);
    }
}

BOOST_AUTO_TEST_CASE(rows_are_the_same_wherever_the_buffer_ends) {
    constexpr std::uint32_t count = 60'000;
    std::string text;
    for (std::uint32_t row = 0; row < count; ++row) text += std::to_string(row) + ",x,\"two,\r\nlines\",end\r\n";
    for (const std::size_t wanted : {1, 4}) {
        std::uint32_t row = 0;
        const auto is_next = [&](const TextRow& read) {
            std::vector<std::string> cells{std::to_string(row), "x", "two,\nlines", "end"};
            cells.resize(wanted);
            return read.cells == cells && read.line == 2 * row++ + 1;
        };
        file_of(text).for_each_row(',', is_next, [&](std::uint32_t /*line*/) { return wanted; });
        BOOST_TEST(row == count);
    }
}

BOOST_AUTO_TEST_CASE(a_column_is_found_by_what_it_holds_under_any_headings) {
    TableHints hints;
    hints.columns = 2;
    hints.is_heading = [](const std::string& cell) { return !cell.empty(); };
    hints.is_entry = [](const std::string& cell) { return cell == "coli"; };
    const TextTable table(file_of("Hosts\nWirt;Stamm;Ort, Land\ncow;other;a, b\n\"pig\nlet\";coli;c\nhen;x\n"), hints);
    BOOST_TEST(table.heading(2) == "Ort, Land");
    BOOST_TEST(table.entries_in(1) == 1U);
    std::vector<std::uint32_t> lines;
    const auto warnings = table.for_each_row([&](const TextRow& row) { lines.push_back(row.line); });
    BOOST_TEST(lines == (std::vector<std::uint32_t>{3, 4, 6}));
    BOOST_TEST(warnings == std::vector<std::string>{table.file().name() + ":1: \"Hosts\" was taken for a title"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
