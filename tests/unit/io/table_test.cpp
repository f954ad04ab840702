// Tests the table reader on tables whose columns are known by name, as other programs write them.
#include "io/input/table.hpp"

#include <boost/test/unit_test.hpp>

#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

struct QualityTables : tests::Folder {
    TableFile file_of(std::string_view text) const {
        const engine::Stop stop;
        InputFile file(write("table", text), "table", stop);
        return {file, "a table"};
    }

    // Returns the wanted cells of each row, each followed by a slash.
    std::string cells_of(std::string_view text) const {
        const TextTable table = table_with_columns(file_of(text), columns);
        std::string cells;
        table.for_each_row([&](const TextRow& row) {
            for (const auto& names : columns) cells += row.cell(*table.column_named(names)) + "/";
        });
        return cells;
    }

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

BOOST_AUTO_TEST_CASE(a_missing_column_is_named) {
    const auto names_only_that = [](const InputError& error) {
        return std::string_view(error.what()).ends_with(R"(with a column "Contamination" or "checkm2_contamination")");
    };
    BOOST_CHECK_EXCEPTION(cells_of("genome,completeness\nbin.1,98.5\n"), InputError, names_only_that);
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
    BOOST_TEST(warnings == std::vector<std::string>{"table:1: \"Hosts\" was taken for a title"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
