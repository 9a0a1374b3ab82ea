import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from battery import shells
from battery.sources.channels.waiting import polled


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shells, "WINDOWS", True)


def as_cmd_passes_on(line):
    """Outside quotes, ^ escapes a character and others are the shell's own. Between two %, a name may expand."""
    passed, quoted, characters = "", False, iter(line)
    for character in characters:
        quoted ^= character == '"'
        assert character != "%" or line.count("%") == 1
        assert quoted or character not in "&|<>()"
        passed += next(characters) if character == "^" and not quoted else character
    return passed


def as_the_c_runtime_splits(line):
    """By the rules of Microsoft's "Parsing C command-line arguments"."""
    words, word, quoted, at = [], None, False, 0
    while at < len(line):
        rest = line[at:].lstrip("\\")
        slashes = len(line) - at - len(rest)
        if rest.startswith('"'):
            doubled = not slashes % 2 and quoted and rest.startswith('""')
            word = (word or "") + "\\" * (slashes // 2) + '"' * (slashes % 2 or doubled)
            quoted ^= not (slashes % 2 or doubled)
            at += slashes + 1 + doubled
        elif line[at] == " " and not quoted:
            words, word, at = words + [word] * (word is not None), None, at + 1
        else:
            word, at = (word or "") + line[at], at + 1
    return words + [word] * (word is not None)


@given(st.lists(st.text("a \\\"'%^&(,é", max_size=6), max_size=4))
def test_words_survive_the_shell_of_windows(words):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shells, "WINDOWS", True)
        assert as_the_c_runtime_splits(as_cmd_passes_on(shells.command_line(words))) == words


def test_windows_gets_double_quotes_and_only_where_needed(windows):
    words = ["rng-battery", "audit", r"C:\data\a.bin", r"C:\my data\b.bin", "lcg(m=2^31, a=5)"]
    assert shells.command_line(words) == r'rng-battery audit C:\data\a.bin "C:\my data\b.bin" "lcg(m=2^31, a=5)"'


def test_a_path_keeps_its_backslashes_on_windows(windows):
    assert shells.words_of(r'tools\new.exe "C:\my data\it.txt" #1') == [r"tools\new.exe", r"C:\my data\it.txt", "#1"]


def test_words_survive_this_shell():
    words = ["a b", "it's", '"', "\\", "$HOME", "%PATH%", "&", ""]
    line = shells.command_line([sys.executable, "-c", "import sys; print(sys.argv[1:])", *words])
    assert subprocess.run(line, shell=True, capture_output=True, text=True).stdout.strip() == str(words)


@pytest.mark.parametrize(("peeks", "ready"), [([0, 0, 7], True), ([0, None], True), ([0] * 10**6, False)], ids=range(3))
def test_a_pipe_of_windows_is_awaited_until_data_its_end_or_the_time(peeks, ready):
    assert polled(iter(peeks).__next__, 60 if ready else 0.01) is ready
