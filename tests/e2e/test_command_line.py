"""Help, suggestions, the man page and completion, and the words that a parser is apt to mangle."""

import re
import shlex
import subprocess

import h5py
import pytest
from conftest import rows
from samples import write_family, write_fasta

COMMANDS = ["ani", "search", "cluster", "run", "pair", "plan", "status", "export", "report", "verify", "merge"]


def test_version_names_the_instruction_set(lcsk):
    assert re.fullmatch(r"lcsk \d+\.\d+\.\d+\ninstruction set: (\w+) \(available: \1.*\)\n", lcsk("--version").stdout)


@pytest.mark.parametrize("arguments, hint", [
    ([], "Usage: lcsk COMMAND"),
    (["exprot"], "did you mean 'export'"),
    (["job.toml"], "lcsk run job.toml"),
    (["run", "--treads", "2"], "did you mean --threads"),
    (["run", "--min_similarity=1"], "did you mean --min-similarity"),
    (["run", "a.fa", "b.fa"], "go after --sequences"),
    (["run", "-o", "--chains"], "--output needs a value"),
    (["run", "--threads"], "--threads needs a value"),
    (["run", "--chains=maybe"], "takes true or false"),
    (["pair", "a.fa"], "needs A B"),
    (["pair", "--literal", "A", "C", "-k", "-1"], "-1"),
    (["report", "r.h5"], "-o report.html"),
    (["merge", "r.h5"], "-o results.h5"),
])
def test_bad_usage_gets_a_hint(lcsk, arguments, hint):
    process = lcsk(*arguments, code=2)
    assert hint in process.stderr and process.stdout == ""


@pytest.mark.parametrize("text", ["[a,b]", "++", "%%", "{}", "-x", "--help", "run", ""])
def test_operands_reach_the_command_as_they_are(lcsk, text):
    output = lcsk("pair", "--literal", "--alphabet=bytes", "-k1", "--", text, text).stdout
    assert rows(output)[0]["score"] == str(len(text))


def test_flags_win_and_a_manifest_may_follow_paths(lcsk, tmp_path):
    write_family(tmp_path)
    write_fasta(tmp_path / "it's.fa", "ACGT")
    (tmp_path / "job.toml").write_text('chains = true\nk = 9\noutput = "r.h5"\n')
    arguments = ["run", "--no-chains", "-k", "5", "-k", "010", "--sequences", "it's.fa", "[ac]*.f[a]", "job.toml"]
    lcsk(*arguments)
    with h5py.File(tmp_path / "r.h5") as file:
        assert (file.attrs["k"], file.attrs["chains"], len(file["sequences/name"])) == (10, 0, 3)
        assert shlex.split(file.attrs["command_line"].decode())[1:] == arguments


def test_the_man_page_has_every_option(lcsk):
    page = subprocess.run(["man", "--warnings", "-l", "-"], input=lcsk("help", "--man").stdout, text=True,
                          capture_output=True, check=True)
    assert page.stderr == ""
    for command in COMMANDS:
        flags = re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", lcsk(command, "--help").stdout, re.MULTILINE)
        assert flags and all(flag in page.stdout for flag in flags) and f"lcsk {command}" in page.stdout


@pytest.mark.parametrize("words, expected", [
    ("lcsk ex", "export"),
    ("lcsk --v", "--version"),
    ("lcsk run --min", "--min-similarity --min-ani --min-aligned"),
    ("lcsk run --measure l", "lcsk lcsk+"),
    ("lcsk export r.h5 --format = p", "phylip paf"),
    ("lcsk-mpi --algorithm de", "dense dense-veb"),
    ("lcsk export r", ""),
])
def test_completion(lcsk, words, expected):
    ask = f'COMP_WORDS=({words}); COMP_CWORD={len(words.split()) - 1}; _lcsk; echo "${{COMPREPLY[*]}}"'
    script = lcsk("help", "--bash-completion").stdout + ask
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout.strip() == expected
