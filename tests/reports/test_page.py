import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from reports import Record, RecordError
from reports.page import outline


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [value for key, value in self.attributes if key == name]


@pytest.fixture(scope="module")
def html(comparison):
    return comparison.to_html()


def test_every_link_has_one_target_on_the_page(html):
    page = Parsed(html)
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert set(page.values("href")) - {f"#{name}" for name in ids} == {"data:,"}
    assert not page.values("src")


def test_a_hostile_name_makes_no_markup_and_no_control_characters(html, comparison):
    for text, scripts in ((html, 1), (comparison._repr_html_(), 0), (comparison.runs[7]._repr_html_(), 0)):
        page = Parsed(text)
        assert (page.tags.count("script"), page.tags.count("img"), page.values("onerror")) == (scripts, 0, [])
        assert "<script>window.broken=1</script>" in page.text
        assert not re.search("[\x00\x1b\u202e\udcff]", text)


def test_seeds_errors_streams_and_tables_are_shown(html):
    text = Parsed(html).text
    assert "Fail on 2 of 3 seeds, pass on 1" in text
    assert "found a flaw in the distribution, p = 1e-40, on 2/3 seeds" in html
    assert "The program exited with status 3." in text
    assert "Streams 1 and 2 are alike." in text.partition("Seeds and parallel streams")[2].partition("The evidence")[0]
    assert re.search(r"<pre[^>]*>C1  C2\n 9  11\n", html)
    assert "Not drawn" not in text


def test_a_newcomer_is_told_what_it_means(html):
    guide = Parsed(html.partition('id="guide"')[2]).text
    for phrase in (
        "no proof of cryptographic safety",
        "hidden linear law",
        "Uneven tuples.",
        "Linked draws.",
        "here 1e-6",
    ):
        assert phrase in guide


def test_a_record_with_only_the_promised_fields_renders(minimal):
    record = Record.from_dict(minimal)
    both = Record([record.runs[0], replace(record.runs[0], source="other")])
    for each in (record, both):
        for text in (each.to_html(), each._repr_html_(), each.to_markdown(), each.to_junit(), each.to_csv()):
            assert "randu" in text
    assert "1e-25000" in record.to_html()


def test_a_familys_period_comes_from_theory(make_run):
    run = make_run(generator={"period": "set by the parameters"}, theory={"period": {"period": 2**31 - 2}})
    assert "Period2^31 - 2" in Parsed(run.to_html()).text


def test_an_empty_record_says_so():
    assert "holds no runs" in Record([]).to_html()


@pytest.mark.parametrize("junk", [None, "text", -1, 10**400, [], [None], [[1], 2], {"a": 1}], ids=lambda j: str(j)[:9])
def test_junk_in_the_free_parts_of_a_record_costs_only_figures(make_run, make_result, junk):
    def filled(keys):
        return dict.fromkeys(keys.split(), junk)

    detail = filled("z_by_bit observed expected cells profile residuals vector log10_adjusted_p")
    run = make_run(
        verdict="fail",
        results=[make_result("lattice", "fail", detail=detail)],
        generator=filled("name description period bytes_per_second"),
        sampler=filled("name generator target acceptance effective_bits power"),
        theory=filled("summary spectral"),
        evidence=filled("sample corner histogram qq tails tables"),
        history=[filled("bytes log10_adjusted_p")] * 2,
        input=filled("digest"),
    )
    record = Record.from_dict(Record([run, replace(run, subject="sampler")]).to_dict())
    assert "Triples are uneven." in record.to_html()
    assert list(record.table.status) == ["fail", "fail"]


def test_a_large_campaign_says_that_it_left_figures_out(make_run, randu_sample, monkeypatch):
    monkeypatch.setattr(outline, "MOST_ILLUSTRATED", 1)
    text = Record([make_run(name, evidence={"sample": randu_sample[:9]}) for name in "ab"]).to_html()
    assert text.count("<b>Pairs</b>") == text.count("too large for every source") == 1


def test_a_failed_report_leaves_the_earlier_one_whole(make_run, tmp_path):
    Record([make_run("first")]).write_report(tmp_path)
    earlier = (tmp_path / "run.json").read_bytes()
    (tmp_path / "index.html").unlink()
    (tmp_path / "index.html").mkdir()
    with pytest.raises(RecordError, match="is a folder"):
        Record([make_run("second")]).write_report(tmp_path)
    assert (tmp_path / "run.json").read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["index.html", "results.csv", "run.json"]
