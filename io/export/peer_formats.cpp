// The tables of skani and FastANI, for scripts that were written against those.
#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "io/export/formats.hpp"
#include "io/export/names.hpp"

namespace lcsk::io {
namespace {

struct PeerLine {
    std::int64_t query;
    std::int64_t reference;
    double identity;
    double aligned_query;
    double aligned_reference;

    PeerLine turned() const { return {reference, query, identity, aligned_reference, aligned_query}; }
};

using PeerLineVisitor = std::function<void(const PeerLine&)>;

// Neither program has a line for a pair without an identity.
void for_each_identity(ResultsSource& source, const PeerLineVisitor& visit) {
    const Overview& overview = source.overview();
    const auto column = [&](std::string_view name) { return find_column(name, overview.header.measure); };
    const ExportColumn identity = column("ani");
    const ExportColumn aligned_a = column("aligned_a");
    const ExportColumn aligned_b = column("aligned_b");
    source.scan({}, [&](const RowBatch& batch) {
        for (const PairResult& row : batch.rows) {
            if (std::isnan(identity.value(row, overview))) continue;
            visit({row.a, row.b, identity.value(row, overview), aligned_a.value(row, overview),
                   aligned_b.value(row, overview)});
        }
    });
}

// Gives the lines query by query, the highest identity first, since scripts take the first line for the best hit.
// To bound its memory, it lists the lines again for each range of queries.
void sort_by_query(std::size_t sequences, const std::function<void(const PeerLineVisitor&)>& list,
                   const PeerLineVisitor& visit) {
    constexpr std::size_t max_held = 8'000'000;
    std::vector<std::size_t> counts(sequences);
    list([&](const PeerLine& line) { ++counts[line.query]; });
    std::vector<PeerLine> lines;
    for (std::int64_t first = 0, end = 0; first < std::ssize(counts); first = end) {
        std::size_t held = counts[end++];
        while (end < std::ssize(counts) && held + counts[end] <= max_held) held += counts[end++];
        lines.clear();
        lines.reserve(held);
        list([&](const PeerLine& line) {
            if (line.query >= first && line.query < end) lines.push_back(line);
        });
        std::ranges::sort(lines, {},
                          [](const PeerLine& line) { return std::tuple(line.query, -line.identity, line.reference); });
        for (const PeerLine& line : lines) visit(line);
    }
}

// A name stands in where there is no path, or where `paths_tell_apart` is false.
std::vector<std::string> files_of(const Overview& overview, bool paths_tell_apart) {
    std::vector<std::string> files;
    files.reserve(overview.sequences.size());
    for (const SequenceRow& row : overview.sequences)
        files.push_back(tsv_name(paths_tell_apart && !row.path.empty() ? row.path : row.name));
    return files;
}

std::vector<std::string> first_header_lines(ResultsSource& source) {
    const std::vector<SequenceRow>& sequences = source.overview().sequences;
    std::vector<std::string> lines;
    lines.reserve(sequences.size());
    for (const SequenceRow& sequence : sequences) lines.push_back(sequence.header);
    // A file of version 1 has only the first word of each.
    for (const RecordRow& record : source.records()) {
        if (lines[record.sequence].empty()) lines[record.sequence] = record.name;
    }
    for (std::size_t row = 0; row < lines.size(); ++row) {
        lines[row] = tsv_name(lines[row].empty() ? sequences[row].name : lines[row]);
    }
    return lines;
}

}  // namespace

void write_skani(ResultsSource& source, TextOutput& output) {
    const Overview& overview = source.overview();
    const std::vector<std::string> files = files_of(overview, true);
    const std::vector<std::string> headers = first_header_lines(source);
    const auto put_line = [&](const PeerLine& line) {
        for (const std::int64_t sequence : {line.reference, line.query}) {
            output.put(files[sequence]);
            output.put('\t');
        }
        for (const double percent : {line.identity, line.aligned_reference, line.aligned_query}) {
            output.put_fixed(percent, 2);
            output.put('\t');
        }
        output.put(headers[line.reference]);
        output.put('\t');
        output.put(headers[line.query]);
        output.put('\n');
    };
    output.put("Ref_file\tQuery_file\tANI\tAlign_fraction_ref\tAlign_fraction_query\tRef_name\tQuery_name\n");
    if (overview.header.pairing == Pairing::against_references) {
        sort_by_query(files.size(), [&](const PeerLineVisitor& visit) { for_each_identity(source, visit); }, put_line);
    } else {
        // `skani triangle --sparse` takes the earlier of two genomes for the reference.
        for_each_identity(source, [&](const PeerLine& line) { put_line(line.turned()); });
    }
}

void write_fastani(ResultsSource& source, TextOutput& output) {
    constexpr std::int64_t fragment_length = 3000;
    const Overview& overview = source.overview();
    const std::vector<std::string> files = files_of(overview, overview.header.unit != "record");
    const auto has_own_row = [&](const PeerLine& line) {
        return overview.header.pairing == Pairing::against_references && overview.sequences[line.query].is_query &&
               overview.sequences[line.reference].is_reference;
    };
    const auto list_both_directions = [&](const PeerLineVisitor& visit) {
        for_each_identity(source, [&](const PeerLine& line) {
            visit(line);
            if (line.query != line.reference && !has_own_row(line.turned())) visit(line.turned());
        });
    };
    sort_by_query(files.size(), list_both_directions, [&](const PeerLine& line) {
        // Readers divide the one count by the other, so the total is never 0.
        const std::int64_t total = std::max<std::int64_t>(overview.sequences[line.query].length / fragment_length, 1);
        for (const std::int64_t sequence : {line.query, line.reference}) {
            output.put(files[sequence]);
            output.put('\t');
        }
        output.put_fixed(line.identity, 4);
        for (const std::int64_t count :
             {std::int64_t{std::llround(line.aligned_query / 100 * static_cast<double>(total))}, total}) {
            output.put('\t');
            output.put_integer(count);
        }
        output.put('\n');
    });
}

}  // namespace lcsk::io
