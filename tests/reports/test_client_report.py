"""A report for a client: its cover, digests, claim, chart of counts and levels, in every format."""

import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from battery.cli.main import build_app
from battery.nulls.counted import counts_evidence
from reports import Record
from reports.figures import counts
from reports.figures.gallery import gallery_of
from reports.summary import cover, levels
from reports.text import printable

CLAIM = {"text": "independent values, uniform on 1..6", "stated": False}
SHA256 = "ab" * 32


def words(html):
    return " ".join(unescape(re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", html, flags=re.DOTALL)).split())


def charts(run):
    return [chart for chart, _ in gallery_of(run, lambda chart: "").figures]


@pytest.fixture
def dice(make_run):
    covers = {"name": "dice.txt", "bytes": 1200, "whole": True, "size": 1200}
    evidence = {"counts": counts_evidence(range(1, 7), [95, 100, 140, 90, 85, 90], 100)}
    fields = {"claim": CLAIM, "date": "2026-03-01", "input": {"sha256": SHA256, "sha256_of": covers}}
    return make_run("dice.txt", evidence=evidence, versions={"rng-battery": "0.7"}, **fields)


def test_the_cover_is_kept_in_the_record_and_shown_in_every_format(dice):
    record = Record.from_dict(Record([dice.set_cover(title="Table 4", author="A Lab", client="A Casino")]).to_dict())
    for text in (words(record.to_html()), record.to_markdown(), words(record._repr_html_())):
        for fact in (
            "Table 4",
            "Prepared by A Lab",
            "Prepared for A Casino",
            "Tested on 2026-03-01",
            "rng-battery 0.7",
        ):
            assert fact in text
    for text in (words(record.to_html()), record.to_markdown()):
        assert re.search(f"SHA-256 of dice.txt ?, all 1,200 bytes:? {SHA256}", text)
    stated = {
        each.get("name"): each.get("value") for each in ElementTree.fromstring(record.to_junit()).iter("property")
    }
    assert (stated["client"], stated["date"], stated["sha256"]) == ("A Casino", "2026-03-01", SHA256)
    assert stated["claim"] == "Tested as independent values, uniform on 1..6 (inferred from the data)."


def test_report_sets_a_part_of_the_cover_and_keeps_the_rest(dice, tmp_path):
    dice.set_cover(title="Draft", author="A Lab", client="A Casino").to_json(tmp_path / "old.json")
    flags = ["--title", "Final", "--client", "", "--out", str(tmp_path)]
    assert CliRunner().invoke(build_app(), ["report", str(tmp_path / "old.json"), *flags]).exit_code == 0
    assert Record.load(tmp_path).runs[0].cover == {"title": "Final", "author": "A Lab"}


def test_merged_records_name_every_client_and_both_dates(dice):
    other = replace(dice, date="2026-04-02").set_cover(client="B")
    facts = cover.particulars(Record([dice.set_cover(client="A"), other]))
    assert (facts["Prepared for"], facts["Tested on"]) == ("A; B", "2026-03-01 to 2026-04-02")


@pytest.mark.parametrize(
    ("covers", "extent"),
    [
        ({"size": 5000}, "only the first 1,000 of 5,000 bytes"),
        ({"read": 5000}, "only the first 1,000 of the 5,000 bytes that were read"),
        ({"read": 1000}, "the first 1,000 bytes, which are all that was read"),
    ],
)
def test_a_digest_of_a_part_says_so(make_run, covers, extent):
    run = make_run(input={"sha256": SHA256, "sha256_of": {"bytes": 1000, "whole": False} | covers})
    assert extent in run.to_markdown()


def test_the_claim_stands_just_before_the_verdict_and_old_records_have_none(dice, make_run):
    for text in (words(dice.to_html()), words(dice._repr_html_()), dice.to_markdown()):
        assert re.search(
            r"Tested as independent values, uniform on 1..6 \(inferred from the data\).[\s*]*Verdict: pass", text
        )
    assert "(stated)." in replace(dice, claim=CLAIM | {"stated": True}).to_markdown()
    old = make_run()
    assert not any(
        "Tested as" in text for text in (old.to_html(), old._repr_html_(), old.to_markdown(), old.to_junit())
    )


def test_users_text_stays_text(dice, hostile):
    run = replace(dice, claim={"text": hostile}, date=hostile, advice=[hostile], notes=[hostile])
    run.evidence = {"counts": counts_evidence([hostile, "$\\x$"], [10, 90], 50, noun=hostile)}
    run.identity = {"generator": hostile, "next": [hostile]}
    run.input = {"sha256": hostile, "sha256_of": {"name": hostile}, "group": {"by": hostile, "value": hostile, "of": 2}}
    record = Record([run, replace(run, seed=2)]).set_cover(title=hostile, author=hostile, client=hostile)
    for html in (record.to_html(), record._repr_html_(), run._repr_html_()):
        assert not re.search("<img|<script>window|[\x00\x1b\u202e\udcff]", html)
        assert printable(hostile) in unescape(html)
    assert not re.search(r"(?<!\\)(<img|\[l\])", record.to_markdown())
    assert ElementTree.fromstring(record.to_junit().encode()).find(".//*[@name='title']").get("value") == printable(
        hostile
    )


@pytest.mark.parametrize("junk", [None, "text", -1, 10**400, [None], {"a": 1}], ids=lambda junk: str(junk)[:9])
def test_junk_costs_only_its_own_part(make_run, junk):
    def filled(keys):
        return dict.fromkeys(keys.split(), junk)

    given = {"sha256": SHA256, "sha256_of": filled("name bytes whole size read"), "group": filled("by value of alpha")}
    runs = [
        make_run(input=given, evidence={"counts": filled("labels observed expected trials noun")}),
        make_run("other", input=filled("sha256 sha256_of group"), identity=filled("generator confirmed next")),
    ]
    assert SHA256 in Record(runs).to_html()
    assert SHA256 in Record(runs).to_markdown()


@pytest.mark.parametrize(("trials", "chances"), [(30, [0.5, 0.49, 0.01, 0]), (20_000, [1 / 37]), (10**10, [0.3, 1e-9])])
def test_the_band_is_the_binomials(trials, chances):
    expected = trials * np.array(chances)
    found = counts.Counts("value", [], expected, expected, trials)
    for level in (0.95, 0.99):
        assert np.array_equal(found.limits(level), stats.binom.interval(level, trials, chances))


def test_the_chart_marks_and_names_a_count_outside_its_band(dice):
    (chart,) = charts(dice)
    assert "Of 6 counts, 1 lies outside the 99% band" in chart.caption
    assert "The furthest out is 3, with 140 for 100 expected." in chart.caption
    assert [layer.y[0] for layer in chart.layers if layer.role == "outside"] == [140]
    assert "3 140 \N{MULTIPLICATION X} 77 to 124" in words(dice.to_html())


def test_bands_that_are_too_thin_to_see_are_magnified(make_run):
    run = make_run(evidence={"counts": counts_evidence(["common", "rare"], [99_000, 1000], [99_500, 500])})
    assert [chart.title for chart in charts(run)] == ["Counts of each value", "Counts, magnified"]


def test_many_counts_are_joined_with_their_neighbours():
    kept = counts_evidence(range(1, 1002), np.arange(1001), 2.5, trials=9)
    assert (kept["labels"][0], kept["labels"][-1], kept["observed"][:2]) == ("1..4", "1001", [6, 22])
    assert (kept["expected"][0], kept["expected"][-1], kept["trials"]) == (10, 2.5, 500_500)


def test_each_test_is_held_against_both_levels(make_run, make_result):
    results = [make_result(f"t-{n}", log10_p=np.log10(p)) for n, p in enumerate([0.5] * 17 + [0.051, 0.049, 0.009])]
    run = make_run(results=[*results, make_result("t-none", "skipped")])
    assert [(each.tests, each.missed, each.by_chance) for each in levels.levels_of(run)] == [
        (20, 2, "1"),
        (20, 1, "0.2"),
    ]
    text = words(run.to_html())
    assert "95%: 18 of 20 tests met, 2 missed . A sound source misses up to 1 on average." in text
    assert re.search("t-17 .*? met met t-18 .*? missed met t-19 .*? missed missed t-none", text)


def test_no_picture_of_a_sound_source_speaks_of_a_lattice(make_run):
    values = np.random.default_rng(0).random((2, 900))
    evidence = {"sample": values[0].tolist(), "corner": {"side": 0.01, "points": (values.T / 100).tolist()}}
    found = charts(make_run(evidence=evidence, theory={"spectral": [{"dim": 2, "merit": 0.9}]}))
    assert [chart.title for chart in found] == ["Pairs", "Triples", "Corner zoom", "Spectral merit"]
    assert not re.search("lattice|plane", " ".join(chart.caption for chart in found), re.IGNORECASE)


def test_groups_get_one_table_and_one_verdict(make_run):
    runs = [
        make_run(
            f"dice.csv, {die}",
            verdict,
            claim=CLAIM,
            input={"group": {"by": "die", "value": die, "of": 2, "alpha": 0.01}},
        )
        for die, verdict in (("blue", "pass"), ("red", "fail"))
    ]
    text = words(Record(runs).to_html())
    assert re.search(r"Verdicts by die Tested as [^:]* Verdict: fail .*at most 0.01.* blue ✓ pass .* red ✕ fail", text)
    assert "Which can I use?" not in text
    assert "**Verdict: fail**" in Record(runs).to_markdown()
    assert "Verdicts by die" not in Record([*runs, make_run()]).to_html()


def test_advice_is_shown_once_and_predictions_are_listed(make_run):
    run = make_run(verdict="fail", notes=["Read as text.", "Try --dist."], advice=["Try --dist."])
    run.identity = {"generator": "glibc-random", "method": "lags", "confirmed": 30, "next": [4, "a b"], "seed": 0}
    html = run.to_html()
    assert html.count("Try --dist.") == 1
    assert "Generator glibc-random Seed 0 Found by lags Confirmed on 30 further values" in words(html)
    assert ">4\na b</pre>" in html


def test_a_search_that_finds_no_generator_does_not_say_that_there_is_no_flaw(make_run):
    text = words(make_run(suite="identify").to_html()).partition("How to read this report")[0]
    assert "No generator in the catalogue fits." in text
    assert not re.search("No flaw found|95%", text)
