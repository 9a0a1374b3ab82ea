"""records/format-1.json was written by release 0.1.0. Every later release must open it, so never regenerate it."""

import json
import re
from pathlib import Path

import pytest

from reports import Record

FORMAT_1 = Path(__file__).parent / "records" / "format-1.json"


@pytest.fixture(scope="module")
def record():
    return Record.load(FORMAT_1)


def test_nothing_is_lost_in_loading(record):
    for written, kept in zip(json.loads(FORMAT_1.read_bytes())["runs"], record.to_dict()["runs"], strict=True):
        for before, after in zip(written.pop("results"), kept["results"], strict=True):
            assert before.items() <= after.items()
        assert written.items() <= kept.items()


def test_the_page_shows_all_the_evidence_and_how_to_repeat_it(record):
    page = record.to_html()
    assert {
        *("Pairs", "Triples, edge-on", "Corner zoom", "Edge zoom", "Spectral merit", "Bias by bit"),
        *("Linear complexity", "Evidence against length", "Histogram", "Q-Q plot", "Tails"),
    } < set(re.findall(r'role="img" aria-label="([^"]*)"', page))
    randu = record.runs[0]
    for fact in ("fall on 15 planes", "Counts of", randu.command, randu.input["digest"], randu.versions["numpy"]):
        assert fact in page
    assert "Not drawn" not in page


def test_the_busiest_section_is_within_its_share_of_five_megabytes(record):
    """The default report has 26 generators, and about 1.5 MB of samplers and tables."""
    section = re.search("<article.*</article>", record.runs[0].to_html(), re.DOTALL)[0]
    assert len(section.encode()) < 3.5e6 / 26
