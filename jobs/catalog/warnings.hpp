#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// Spells out the first few warnings of one kind and counts the rest, as a job may have a million sequences.
class WarningGroup {
public:
    static constexpr std::size_t max_spelled_out = 10;

    explicit WarningGroup(std::string_view plural) : plural_(plural) {}

    template <class Describe>
    void add(Describe describe) {
        if (++count_ <= max_spelled_out) first_.push_back(describe());
    }

    void append_to(std::vector<std::string>& warnings) const {
        warnings.insert(warnings.end(), first_.begin(), first_.end());
        if (count_ > max_spelled_out)
            warnings.push_back("and " + std::to_string(count_ - max_spelled_out) + " more " + plural_);
    }

private:
    std::string plural_;
    std::vector<std::string> first_;
    std::size_t count_ = 0;
};

}  // namespace lcsk::jobs
