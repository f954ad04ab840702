#include "jobs/catalog/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/input/encoding.hpp"
#include "io/input/table.hpp"
#include "io/input/text_reader.hpp"
#include "jobs/catalog/column_titles.hpp"
#include "jobs/catalog/glob.hpp"
#include "jobs/catalog/input_set.hpp"
#include "jobs/manifest/settings.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::uint64_t max_list_bytes = std::uint64_t{256} << 20;
constexpr std::size_t max_list_rows = 10'000'000;

// The mention under the first spelling that exists, if one does.
std::optional<Mention> find_spelling(Mention mention) {
    if (is_present(mention.path())) return mention;
    for (std::string& spelling : other_spellings(mention.text)) {
        mention.text = std::move(spelling);
        if (is_present(mention.path())) return mention;
    }
    return std::nullopt;
}

// A line is a path. Only where there is no such file may it be a spreadsheet's row, with the path in its first cell.
std::optional<Mention> find_listed_path(const Mention& line) {
    std::optional<Mention> found = find_spelling(line);
    for (const char delimiter : {'\t', ';', ','}) {
        if (found) break;
        io::split_table(line.text, delimiter, 2, [&](std::uint32_t /*line*/, std::span<const std::string> cells) {
            // Two paths on a line are a mistake, and taking the first alone would hide it.
            const bool second_path = cells.size() > 1 && is_present(line.folder / cells[1]);
            if (!cells[0].empty() && !second_path) found = find_spelling({cells[0], line.folder, line.place});
        });
    }
    return found;
}

class Lister {
public:
    Lister(const Job& job, const engine::Stop& stop) : job_(job), stop_(stop), inputs_(job, listing_, stop) {}

    Listing list() {
        inputs_.protect(job_.manifest);
        listing_.queries = list_side(job_.sequences, job_.sequences_from);
        listing_.references = list_side(job_.references, job_.references_from);
        if (job_.pair_table) read_pair_table(*job_.pair_table);
        if (!job_.pairs.empty()) read_inline_pairs();
        inputs_.passed_over().append_to(listing_.warnings);
        repeated_.append_to(listing_.warnings);
        return std::move(listing_);
    }

private:
    std::vector<std::uint32_t> list_side(const std::vector<Mention>& mentions, const std::vector<Mention>& lists) {
        std::vector<std::uint32_t> side;
        std::unordered_set<std::uint32_t> seen;
        const auto add = [&](const Mention& mention) {
            for (const std::uint32_t input : inputs_.expand(mention)) {
                if (seen.insert(input).second) {
                    side.push_back(input);
                } else {
                    repeated_.add([&] {
                        return with_place(listing_.inputs[input].shown + " is listed twice, and counted once",
                                          mention.place);
                    });
                }
            }
        };
        for (const Mention& mention : mentions) add(mention);
        for (const Mention& list : lists) read_path_list(list, add);
        return side;
    }

    // Nothing where the file is refused.
    std::optional<std::string> read_list_text(const Mention& mention, std::string_view what) {
        inputs_.protect(mention.path());
        try {
            io::InputFile file(mention.path(), io::printable(mention.path().native()), stop_);
            std::string text =
                io::read_text(file, std::min(max_list_bytes, job_.memory_bytes.value_or(UINT64_MAX)), what);
            const std::string_view content = io::trimmed(text);
            if (content.empty()) file.refuse("the file is empty");
            if (content.starts_with('>') || content.starts_with("LOCUS  "))
                file.refuse(fmt::format("looks like a sequence file, not {}", what));
            if (static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) > max_list_rows) {
                file.refuse(fmt::format("more than 10,000,000 lines, the limit for {}", what));
            }
            return text;
        } catch (const io::InputError& error) {
            listing_.errors.push_back(with_place(error.what(), mention.place));
            return std::nullopt;
        }
    }

    void read_path_list(const Mention& list, const std::function<void(const Mention&)>& add) {
        const std::optional<std::string> text = read_list_text(list, "a list of paths");
        if (!text) return;
        const std::string name = io::printable(list.path().native());
        const std::filesystem::path folder = folder_of(list.path());
        std::size_t paths = 0;
        std::string_view rest = *text;
        for (std::size_t number = 1; !rest.empty(); ++number) {
            const std::size_t end = std::min(rest.find('\n'), rest.size());
            const std::string_view line = io::trimmed(rest.substr(0, end));
            rest.remove_prefix(std::min(end + 1, rest.size()));
            if (line.find_first_not_of(",;\"") == line.npos) continue;
            const Mention written{std::string(line), folder, fmt::format("{}:{}", name, number)};
            const std::optional<Mention> found = find_listed_path(written);
            if (!found &&
                (line.starts_with('#') || (paths == 0 && is_column_title(line.substr(0, line.find_first_of("\t,;"))))))
                continue;
            add(found.value_or(written));
            ++paths;
        }
        if (paths == 0) listing_.errors.push_back(with_place(name + ": the list holds no path", list.place));
    }

    std::uint32_t add_cell(const std::string& text, const std::filesystem::path& folder,
                           const std::function<std::string()>& place) {
        const auto [entry, is_new] = cells_.try_emplace(text, listing_.pair_cells.size());
        if (is_new) {
            stop_.check();
            const std::optional<Mention> found =
                text.empty() || text == "-" ? std::nullopt : find_spelling({text, folder, ""});
            const bool is_file = found && !is_folder(found->path());
            listing_.pair_cells.push_back(
                {text, is_file ? std::optional(inputs_.add(found->path(), place())) : std::nullopt});
        }
        return entry->second;
    }

    void read_inline_pairs() {
        PairReading& rows = listing_.pair_readings.emplace_back();
        const auto cell = [&](const Mention& word) {
            return add_cell(word.text, word.folder, [&] { return word.place; });
        };
        for (const MentionedPair& pair : job_.pairs)
            rows.push_back({cell(pair.a), cell(pair.b), static_cast<std::uint32_t>(rows.size())});
    }

    struct Shape {
        std::size_t rows = 0;
        std::size_t pairs = 0;          // rows with their first two cells filled
        std::size_t shifted_pairs = 0;  // rows with the next two filled, after a row number or an empty cell
    };

    static Shape shape_of(std::string_view text, char delimiter) {
        Shape shape;
        io::split_table(text, delimiter, 3, [&](std::uint32_t /*line*/, std::span<const std::string> cells) {
            ++shape.rows;
            if (cells.size() < 2 || cells[1].empty()) return;
            if (!cells[0].empty()) ++shape.pairs;
            if (cells.size() == 3 && cells[0].find_first_not_of("0123456789") == std::string::npos)
                ++shape.shifted_pairs;
        });
        return shape;
    }

    // Names may hold commas and semicolons, so the text alone may not tell the delimiter. Every likely reading is
    // kept, and the names decide between them later.
    void read_pair_table(const Mention& table) {
        const std::optional<std::string> text = read_list_text(table, "a table of pairs");
        if (!text) return;
        bool all_rows_split = false;
        for (const char delimiter : {'\t', ';', ',', ' '}) {
            if (delimiter == ' ' ? all_rows_split : text->find(delimiter) == std::string::npos) continue;
            const Shape shape = shape_of(*text, delimiter);
            const auto is_likely = [&](std::size_t pairs) { return pairs > 0 && 2 * pairs + 4 >= shape.rows; };
            all_rows_split = all_rows_split || shape.pairs == shape.rows;
            if (is_likely(shape.pairs)) add_reading(table, *text, delimiter, 0);
            if (is_likely(shape.shifted_pairs)) add_reading(table, *text, delimiter, 1);
        }
        if (listing_.pair_readings.empty()) {
            listing_.errors.push_back(
                with_place(io::printable(table.path().native()) +
                               ": no pairs; a row needs two cells, split by a tab, comma or semicolon",
                           table.place));
        }
    }

    void add_reading(const Mention& table, std::string_view text, char delimiter, std::size_t first_column) {
        const std::filesystem::path folder = folder_of(table.path());
        PairReading& rows = listing_.pair_readings.emplace_back();
        io::split_table(text, delimiter, first_column + 2, [&](std::uint32_t line, std::span<const std::string> cells) {
            const auto cell = [&](std::size_t column) {
                return add_cell(column < cells.size() ? cells[column] : std::string(), folder,
                                [&] { return fmt::format("{}:{}", io::printable(table.path().native()), line); });
            };
            // A title stands in the first column wherever the table does.
            const std::size_t first = cells.size() > first_column ? first_column : 0;
            rows.push_back({cell(first), cell(first + 1), line});
        });
    }

    const Job& job_;
    const engine::Stop& stop_;
    Listing listing_;
    InputSet inputs_;
    std::unordered_map<std::string, std::uint32_t> cells_;
    WarningKind repeated_{"paths are listed twice"};
};

Listing list_literals(const Job& job) {
    Listing listing;
    listing.inputs.push_back({Input::Kind::literal, "", "A", "", 0, job.sequences.at(0).text});
    listing.inputs.push_back({Input::Kind::literal, "", "B", "", 0, job.references.at(0).text});
    listing.queries = {0};
    listing.references = {1};
    return listing;
}

}  // namespace

std::string with_place(const std::string& message, const std::string& place) {
    if (place.empty()) return message;
    return fmt::format("{} (listed {} {})", message, place.starts_with("--") ? "in" : "at", place);
}

Listing list_inputs(const Job& job, const engine::Stop& stop, const StoredPaths& /*stored_paths*/) {
    return job.literal ? list_literals(job) : Lister(job, stop).list();
}

}  // namespace lcsk::jobs
