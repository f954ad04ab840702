// Locks and temporary files.
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <fstream>
#include <set>
#include <sstream>

#include "io/base/error.hpp"
#include "io/base/lock.hpp"
#include "io/base/system.hpp"
#include "io/export/text_output.hpp"
#include "io/journal/journal.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::io {
namespace {

namespace fs = std::filesystem;

struct OutputFolder : tests::Folder {
    fs::path output = write("out", "old");
    fs::path lock_path = path() / "out.lock";

    std::string text_of(const std::string& name) const {
        std::ostringstream bytes;
        bytes << std::ifstream(path() / name).rdbuf();
        return bytes.str();
    }

    std::set<std::string> names() const {
        std::set<std::string> found;
        for (const fs::directory_entry& file : fs::directory_iterator(path())) found.insert(file.path().filename());
        return found;
    }
};

pid_t ended_process() {
    const pid_t child = ::fork();
    if (child == 0) ::_exit(0);
    ::waitpid(child, nullptr, 0);
    return child;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(safe_files, OutputFolder)

BOOST_AUTO_TEST_CASE(a_file_has_one_writer_under_all_its_names) {
    fs::create_directory(path() / "other");
    for (const char* name : {"a", "b", "c", "d", "other/out"}) {
        const fs::path link = path() / name;
        const fs::path link_lock = fs::path(link) += ".lock";
        {
            const OutputLock first(lock_path, output);
            fs::create_hard_link(output, link);
            BOOST_CHECK_THROW(OutputLock(link_lock, link), WorkError);
            BOOST_TEST(!fs::exists(link_lock));
            first.confirm();
        }
        const OutputLock second(link_lock, link);
        BOOST_CHECK_THROW(OutputLock(lock_path, output), WorkError);
    }
}

BOOST_AUTO_TEST_CASE(a_writer_that_lost_its_lock_changes_nothing) {
    for (const bool successor_has_finished : {false, true}) {
        std::optional<OutputLock> successor;
        {
            const OutputLock lock(lock_path, output);
            const RawFile file = lock.open(output);
            JournalWriter journal(lock.open(path() / "out.journal"), 0);
            StagedFile staged(lock, "new");
            const std::string journal_before = text_of("out.journal");

            fs::remove(lock_path);
            successor.emplace(lock_path, output);
            write("out.lock", "node17 4242 2025-01-01T00:00:00Z\n");
            write("out.tmp", "the successor's");
            if (successor_has_finished) fs::remove(lock_path);

            BOOST_CHECK_THROW(file.write(0, "new"), WorkError);
            BOOST_CHECK_THROW(file.truncate(0), WorkError);
            BOOST_CHECK_THROW(journal.append_entry(0, "row"), WorkError);
            BOOST_CHECK_THROW(staged.publish(), WorkError);
            BOOST_CHECK_THROW(lock.open(path() / "another"), WorkError);
            BOOST_CHECK_THROW(lock.rename(output, path() / "another"), WorkError);
            lock.remove(path() / "out.journal");
            BOOST_TEST(text_of("out.journal") == journal_before);
        }
        BOOST_TEST(text_of("out") == "old");
        BOOST_TEST(text_of("out.tmp") == "the successor's");
        BOOST_TEST(fs::remove(lock_path) == !successor_has_finished);
        fs::remove(path() / "out.tmp");
    }
}

BOOST_AUTO_TEST_CASE(only_a_dead_writers_temporary_files_are_removed) {
    const pid_t dead = ended_process();
    const auto temporary = [](std::string_view host, pid_t process, int number) {
        return fmt::format(".lcsk-{}-{}-{}.tmp", host, process, number);
    };
    const auto age = [](const fs::path& file) {
        fs::last_write_time(file, fs::file_time_type::clock::now() - std::chrono::hours(24));
    };
    for (const std::string& users :
         {std::string("out.tmp"), fmt::format("out.{}.tmp", dead), std::string(".lcsk-notes.tmp")}) {
        age(write(users, "a user's"));
    }
    write(temporary(host_name(), ::getpid(), 1), "alive");
    write(temporary("node-17", dead, 1), "perhaps alive");
    const StagedFile stalled(path() / "stalled");
    const Descriptor in_use = stalled.create();
    age(stalled.temporary());
    const std::set<std::string> kept = names();

    write(temporary(host_name(), dead, 1), "killed");
    fs::create_symlink(output, path() / temporary(host_name(), dead, 2));
    age(write(temporary("node-17", dead, 2), "killed yesterday"));
    write_text(output, [](TextOutput& text) { text.put("new"); });
    BOOST_TEST(names() == kept);
    BOOST_TEST(text_of("out") == "new");
}

BOOST_AUTO_TEST_CASE(a_users_file_keeps_the_name_of_a_staged_one) {
    const OutputLock lock(lock_path, output);
    for (const std::string& left : {std::string(), std::string(9, '\0'), std::string("SIGN and more")}) {
        write("out.tmp", left);
        BOOST_TEST(remove_staged(lock, "SIGN"));
        BOOST_TEST(!fs::exists(path() / "out.tmp"));
    }
    write("out.tmp", "notes");
    StagedFile staged(lock, "SIGN");
    lock.open(staged.temporary()).write(0, "SIGN");
    staged.publish();
    BOOST_TEST(text_of("out") == "SIGN");
    BOOST_TEST(text_of("out.tmp") == "notes");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::io
