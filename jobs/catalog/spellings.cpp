#include "jobs/catalog/spellings.hpp"

#include <utility>

#include "io/base/text.hpp"
#include "jobs/catalog/glob.hpp"

namespace lcsk::jobs {
namespace {

std::string without_quotes(std::string_view text) {
    using Quotes = std::pair<std::string_view, std::string_view>;
    for (const auto& [open, close] : {Quotes{"'", "'"}, Quotes{"\"", "\""}, Quotes{"“", "”"}, Quotes{"‘", "’"}}) {
        if (text.size() > open.size() + close.size() && text.starts_with(open) && text.ends_with(close)) {
            return std::string(text.substr(open.size(), text.size() - open.size() - close.size()));
        }
    }
    return std::string(text);
}

}  // namespace

std::vector<std::string> other_spellings(const std::string& text) {
    std::vector<std::string> spellings;
    std::string spelling = text;
    const auto add = [&](std::string changed) {
        if (changed != spelling && !changed.empty()) spellings.push_back(spelling = std::move(changed));
    };
    add(std::string(io::trimmed(std::string_view(spelling).substr(0, spelling.find(" # ")))));
    add(io::valid_utf8(spelling));
    add(without_quotes(spelling));
    add(io::replaced(spelling, "\\", "/"));
    add(io::replaced(spelling, "\u00A0", " "));
    add(io::with_accents(spelling, io::Accents::joined));
    add(io::with_accents(spelling, io::Accents::separate));
    return spellings;
}

std::optional<InputSpec> find_spelling(InputSpec mention) {
    if (mention.text.empty()) return std::nullopt;
    if (is_present(mention.path())) return mention;
    for (std::string& spelling : other_spellings(mention.text)) {
        mention.text = std::move(spelling);
        if (is_present(mention.path())) return mention;
    }
    return std::nullopt;
}

}  // namespace lcsk::jobs
