// Reads any bytes as a manifest, a list of paths, a pair table or a table with named columns; the first byte says
// which. What is accepted must be a job, catalog or table that keeps its promises.
#include <cctype>
#include <cstdint>
#include <set>

#include "io/base/text.hpp"
#include "io/input/table.hpp"
#include "io/input/text_reader.hpp"
#include "jobs/catalog/scan_cache.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "tests/fuzz/support.hpp"

namespace lcsk::fuzz {
namespace {

struct Genomes : Folder {
    Genomes() {
        for (const char* name : {"a.fa", "b.fa", "x/c.fa", "y/c.fa", "d,e.fa"}) {
            paths.push_back(write(name, ">r1\nACGTACGT\n>r2\nGGCC\n"));
        }
    }
    std::vector<std::string> paths;
};

// Made-up paths must stay inside the folder of this process.
bool may_leave_folder(const std::string& path) {
    const engine::Stop stop;
    io::InputFile file(path, path, stop);
    const std::string text = io::read_text(file, 1 << 16, "a fuzzer");
    char before = '\n';
    for (const char character : text) {
        const bool separator = character == '/' || character == '\\';
        if (character == '-' || (character == '.' && before == '.')) return true;
        if (separator && std::isalnum(static_cast<unsigned char>(before)) == 0 && before != '*') return true;
        before = character;
    }
    return false;
}

void check_manifest(const std::string& path) {
    const jobs::Job job = jobs::make_job(path, {}, jobs::OutputIs::optional);
    require(job.options.k >= 1 && job.threads.value_or(1) >= 1, "k and threads are at least 1");
    require(job.min_similarity >= 0 && job.min_similarity <= 1, "min_similarity is a fraction");
    require(job.time_limit_seconds.value_or(1) > 0, "a time limit is positive");
    require(!job.shard || (job.shard->index >= 1 && job.shard->index <= job.shard->count), "a shard is one of its N");
}

void check_named_columns(const std::string& path) {
    const engine::Stop stop;
    io::TableHints hints;
    hints.columns = 2;
    hints.is_heading = [](const std::string& cell) { return io::is_one_of(cell, "genome Completeness"); };
    const io::TextTable table(io::TableFile(path, "a table", stop), hints);
    std::uint32_t line = 0;
    table.for_each_row([&](const io::TextRow& row) {
        require(row.line > line && !row.cells.empty(), "rows have cells, and come in order");
        line = row.line;
    });
}

void check_catalog(const jobs::FlagValues& flags) {
    const jobs::Job job = jobs::make_job(std::nullopt, flags, jobs::OutputIs::optional);
    const engine::Stop stop;
    jobs::SequenceStore store(job, {16 << 20, 1000}, stop);
    jobs::Listing listing = jobs::list_inputs(job, stop);
    std::vector<jobs::Scan> scans;
    scans.reserve(listing.inputs.size());
    for (std::uint32_t input = 0; input < listing.inputs.size(); ++input) {
        scans.push_back(jobs::deserialise_scan(jobs::serialise(store.scan(listing, input))));
    }
    const jobs::Catalog catalog = jobs::assemble_catalog(job, std::move(listing), std::move(scans));

    std::set<std::string> names;
    for (const jobs::CatalogRow& row : catalog.rows) {
        require(names.insert(row.name).second && io::valid_utf8(row.name) == row.name, "names are distinct UTF-8");
    }
    require(catalog.pairs.size() > 0, "there are pairs");
    const jobs::SequencePair last = catalog.pairs[catalog.pairs.size() - 1];
    require(last.a < catalog.rows.size() && last.b < catalog.rows.size(), "pairs are of rows");
    if (catalog.rows[last.b].readable) {
        require(store.load(catalog, last.b)->digest() == catalog.rows[last.b].digest, "a row loads as it was read");
    }
}

void check(std::string_view bytes, unsigned choice) {
    static const Genomes folder;
    const std::string path = folder.write(".input", bytes);
    jobs::FlagValues flags{{"unit", {(choice & 4) != 0 ? "record" : "file"}},
                           {"keep_going", {(choice & 8) != 0 ? "true" : "false"}}};
    if (choice % 4 == 1) {
        flags["sequences_from"] = {path};
    } else {
        flags["pairs"] = {path};
        flags["sequences"] = folder.paths;
    }
    try {
        if (choice % 4 == 0) {
            check_manifest(path);
        } else if (choice % 4 == 3) {
            check_named_columns(path);
        } else if (!may_leave_folder(path)) {
            check_catalog(flags);
        }
    } catch (const io::InputError& error) {
        require(*error.what() != '\0', "a refusal has a message");
    }
}

}  // namespace
}  // namespace lcsk::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size > 0) lcsk::fuzz::check({reinterpret_cast<const char*>(data) + 1, size - 1}, data[0]);
    return 0;
}
