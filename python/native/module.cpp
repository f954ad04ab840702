// The module lcsk._core, which lcsk/_core.pyi describes. No other C++ file knows Python.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include "io/base/error.hpp"
#include "io/base/system.hpp"
#include "jobs/cli/command_table.hpp"
#include "python/native/hosted_job.hpp"
#include "python/native/requests.hpp"

namespace lcsk::python {
namespace {

namespace nb = nanobind;

// The view lasts as long as the str or bytes does.
std::string_view view_of(nb::handle text) {
    if (PyBytes_Check(text.ptr())) return std::string_view(PyBytes_AsString(text.ptr()), PyBytes_Size(text.ptr()));
    Py_ssize_t size = 0;
    const char* symbols = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
    if (symbols == nullptr) throw nb::python_error();
    return std::string_view(symbols, size);
}

template <class Text>
std::vector<Text> texts_of(nb::handle list) {
    std::vector<Text> texts;
    for (const nb::handle text : list) texts.emplace_back(view_of(text));
    return texts;
}

// A path need not be UTF-8. With "surrogateescape" it can still be opened, and with "replace" printed.
nb::object decode(std::string_view text, const char* errors) {
    PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), text.size(), errors);
    if (decoded == nullptr) throw nb::python_error();
    return nb::steal(decoded);
}

jobs::FlagValues flags_of(const nb::dict& flags) {
    jobs::FlagValues values;
    for (const auto& [name, words] : flags) values.emplace(view_of(name), texts_of<std::string>(words));
    return values;
}

Request request_of(nb::handle given) {
    Request request;
    request.command = view_of(given.attr("command"));
    request.arguments.operands = texts_of<std::string>(given.attr("operands"));
    request.arguments.flags = flags_of(given.attr("flags"));
    request.arguments.command_line = view_of(given.attr("command_line"));
    for (const nb::handle held : given.attr("held")) {
        HeldSequence& sequence = request.held.emplace_back();
        sequence.option = view_of(held.attr("option"));
        sequence.word = nb::cast<std::size_t>(held.attr("word"));
        sequence.name = view_of(held.attr("name"));
        for (const nb::handle record : held.attr("records")) {
            sequence.records.push_back({std::string(view_of(record[0])), view_of(record[1])});
        }
    }
    for (const nb::handle pair : given.attr("pairs")) request.pairs.emplace_back(view_of(pair[0]), view_of(pair[1]));
    return request;
}

nb::object to_python(const Result& result) {
    nb::list chain;
    for (const Run& run : result.chain) chain.append(nb::make_tuple(run.a_start, run.b_start, run.length, run.strand));
    nb::list blocks;
    for (const Block& block : result.blocks) {
        blocks.append(nb::make_tuple(block.a_start, block.a_end, block.b_start, block.b_end, block.strand,
                                     block.matches, block.columns));
    }
    return nb::make_tuple(result.score, result.strand, result.similarity, engine::name_of(result.algorithm), chain,
                          result.ani, result.aligned_a, result.aligned_b, blocks);
}

nb::object to_array(std::vector<double>&& cells) {
    // An array needs an address even where it is empty.
    cells.reserve(1);
    auto* owned = new std::vector<double>(std::move(cells));
    const nb::capsule owner(owned, [](void* list) noexcept { delete static_cast<std::vector<double>*>(list); });
    return nb::cast(nb::ndarray<nb::numpy, double>(owned->data(), {owned->size()}, owner));
}

nb::object to_python(Frame&& frame) {
    nb::list columns;
    for (FrameColumn& column : frame) {
        nb::list texts;
        for (const std::string& text : column.texts) texts.append(decode(text, "surrogateescape"));
        columns.append(nb::make_tuple(column.name, column.type, texts, to_array(std::move(column.cells))));
    }
    return columns;
}

// A call, with the objects whose symbols it reads.
class PythonCall {
public:
    PythonCall(Work work, nb::object symbols) : symbols_(std::move(symbols)), call(std::move(work)) {}
    PythonCall(const PythonCall&) = delete;
    PythonCall& operator=(const PythonCall&) = delete;

    // Work that outlives its call must keep its symbols.
    ~PythonCall() {
        if (!call.wait(0)) symbols_.release();
    }

private:
    nb::object symbols_;

public:
    Call call;
};

void set_error(const char* name, const char* message) {
    PyErr_SetObject(nb::module_::import_("lcsk._errors").attr(name).ptr(), decode(message, "replace").ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const io::InputError& error) {
        set_error("InputError", error.what());
    } catch (const std::length_error& error) {
        set_error("InputError", error.what());
    } catch (const io::WorkError& error) {
        set_error("WorkError", error.what());
    } catch (const std::system_error& error) {
        set_error("WorkError", error.what());
    }
}

nb::list options_of(std::string_view command) {
    nb::list options;
    for (const jobs::Option& option : jobs::find_command(command).options()) {
        options.append(nb::make_tuple(option.name, option.type.takes_several()));
    }
    return options;
}

nb::object compare_at_once(const nb::list& a, const nb::list& b, const Options& options) {
    const auto first = texts_of<std::string_view>(a);
    const auto second = texts_of<std::string_view>(b);
    Result result;
    {
        const nb::gil_scoped_release released;
        with_simd("auto", [&] { result = compare(first, second, options); });
    }
    return to_python(result);
}

using MatchArray = nb::ndarray<const std::int64_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

nb::object chain_at_once(const MatchArray& starts, const Options& options) {
    std::vector<Match> matches(starts.shape(0));
    for (std::size_t row = 0; row < matches.size(); ++row) matches[row] = {starts(row, 0), starts(row, 1)};
    Result result;
    try {
        const nb::gil_scoped_release released;
        result = chain(matches, options);
    } catch (const std::invalid_argument& error) {
        throw io::InputError(error.what());
    }
    return to_python(result);
}

void define_call(nb::module_& module) {
    nb::class_<PythonCall>(module, "Call")
        .def("__init__",
             [](PythonCall* self, const nb::object& request) {
                 new (self) PythonCall(work_for(request_of(request)), request);
             })
        .def("__init__",
             [](PythonCall* self, const nb::list& a, const nb::list& b, const Options& options) {
                 Work work = work_for_pair(texts_of<std::string_view>(a), texts_of<std::string_view>(b), options);
                 new (self) PythonCall(std::move(work), nb::make_tuple(a, b));
             })
        .def(
            "wait", [](const PythonCall& self, double seconds) { return self.call.wait(seconds); },
            nb::call_guard<nb::gil_scoped_release>())
        .def("request_stop", [](PythonCall& self) { self.call.request_stop(); })
        .def("time_limit", [](const PythonCall& self) { return self.call.time_limit_seconds(); })
        .def("progress", [](const PythonCall& self) { return self.call.progress(); })
        .def("take_messages",
             [](PythonCall& self) {
                 nb::list messages;
                 for (const Message& message : self.call.take_messages()) {
                     messages.append(nb::make_tuple(message.kind, decode(message.text, "replace")));
                 }
                 return messages;
             })
        .def("take_answer", [](PythonCall& self) {
            Answer answer = self.call.take_answer();
            Frame* frame = std::get_if<Frame>(&answer);
            return frame != nullptr ? to_python(std::move(*frame)) : to_python(std::get<Result>(answer));
        });
}

void define_module(nb::module_& module) {
    // A notebook keeps its last traceback, and with it a call, until the process ends.
    nb::set_leak_warnings(false);
    nb::register_exception_translator(translate);
    module.attr("version") = io::program_version();
    nb::class_<Options>(module, "Options").def("__init__", [](Options* self, const nb::dict& flags) {
        new (self) Options(jobs::read_job(jobs::Settings(flags_of(flags))).options);
    });
    define_call(module);
    module.def("options_of", options_of);
    module.def("compare", compare_at_once);
    module.def("chain", chain_at_once);
    module.def("end_idle_threads", end_idle_threads, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace
}  // namespace lcsk::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): the macro sets the signature.
    lcsk::python::define_module(module);
}
