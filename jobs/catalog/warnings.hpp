#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lcsk::jobs {

// Warnings of one kind: the first few are spelled out and the rest counted, as a job may have a million sequences.
class WarningKind {
public:
    explicit WarningKind(std::string_view plural) : plural_(plural) {}

    template <class Describe>
    void add(Describe describe) {
        if (++count_ <= spelled_out) first_.push_back(describe());
    }

    void append_to(std::vector<std::string>& warnings) const {
        warnings.insert(warnings.end(), first_.begin(), first_.end());
        if (count_ > spelled_out)
            warnings.push_back("and " + std::to_string(count_ - spelled_out) + " more " + plural_);
    }

private:
    static constexpr std::size_t spelled_out = 10;

    std::string plural_;
    std::vector<std::string> first_;
    std::size_t count_ = 0;
};

}  // namespace lcsk::jobs
