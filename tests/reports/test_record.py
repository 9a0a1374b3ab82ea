import csv
import io
import json
import pickle
import subprocess
import sys
from dataclasses import fields
from fractions import Fraction

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports import Record, RecordError, Result, Run
from reports.storage.reading import schema

finite = st.floats(allow_nan=False, allow_infinity=False)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | finite | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)
objects = st.dictionaries(st.text(), json_values, max_size=2)
unknown_fields = st.dictionaries(st.sampled_from(["extra", "later", "table"]), json_values)
counts = st.integers(0, 2**62)
results = st.builds(
    Result,
    n=counts,
    statistic=st.none() | finite,
    p_value=st.none() | st.floats(0, 1),
    log10_p=st.none() | st.floats(-1e300, 0),
    detail=objects,
    finding=st.text(),
    extra=unknown_fields,
)
runs = st.builds(
    Run,
    seed=st.none() | st.integers(0, 2**200),
    bits=st.none() | st.integers(1, 64),
    values=counts,
    seconds=st.floats(0, 1e9),
    alpha=st.floats(1e-30, 0.5),
    results=st.lists(results, max_size=3),
    evidence=objects,
    extra=unknown_fields,
)


@given(st.builds(Record, st.lists(runs, max_size=3), st.text(), unknown_fields))
def test_a_record_survives_json_and_obeys_the_schema(record):
    document = json.loads(record.to_json())
    jsonschema.validate(document, schema())
    assert Record.from_dict(document) == record
    assert [Run.from_dict(run.to_dict()) for run in record.runs] == record.runs
    assert pickle.loads(pickle.dumps(record)) == record


def test_the_schema_lists_every_field():
    run = schema()["properties"]["runs"]["items"]["properties"]
    assert {*run, "extra"} == {field.name for field in fields(Run)}
    assert {*run["results"]["items"]["properties"], "extra"} == {field.name for field in fields(Result)}


def test_unknown_fields_are_written_back_where_they_were(minimal):
    minimal["lab"] = "north"
    minimal["runs"][0]["operator"] = {"id": 7}
    minimal["runs"][0]["results"][0]["effect"] = 0.25
    again = json.loads(Record.from_dict(minimal).to_json())
    assert again["lab"] == "north"
    assert again["runs"][0]["operator"] == {"id": 7}
    assert again["runs"][0]["results"][0]["effect"] == 0.25


def test_details_become_strict_json(make_run, make_result):
    detail = {
        "array": np.array([[1.5, np.nan], [np.inf, 2]]),
        "word": np.uint64(2**64 - 1),
        "flag": np.True_,
        "long": np.longdouble(0.5),
        "share": Fraction(1, 4),
        "huge": 2**19937,
        3: (1, 2),
    }
    text = make_run(results=[make_result(detail=detail)]).to_json()
    assert json.loads(text, parse_constant=pytest.fail)["runs"][0]["results"][0]["detail"] == {
        "array": [[1.5, None], [None, 2]],
        "word": 2**64 - 1,
        "flag": True,
        "long": 0.5,
        "share": 0.25,
        "huge": hex(2**19937),
        "3": [1, 2],
    }


def test_writing_json_and_csv_imports_nothing_heavy(tmp_path):
    script = (
        "import sys, reports\n"
        "run = reports.Run('a', 'quick', 1, 8, 0, 0.0, 1e-6, 'inconclusive', [], [])\n"
        "run.to_json(sys.argv[1]); run.to_csv()\n"
        "print(sorted({'pandas', 'matplotlib', 'numpy', 'jinja2', 'jsonschema'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "run.json"], text=True) == "[]\n"
    assert Record.load(tmp_path).runs[0].source == "a"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{"format_version": 1, "runs": [{"sou', "damaged or is not JSON .* line 1"),
        (b"\x89PNG\xff\xfe", "not text"),
        (b"[1, 2]", "not a record"),
        (b'{"format_version": 2, "anything": []}', "version 2.*Upgrade"),
        (b'{"format_version": "1", "tool_version": "", "runs": []}', "format_version should be an integer"),
        (b'{"format_version": 1, "tool_version": ""}', "lacks the field 'runs'"),
        (b'{"format_version": 1, "x": NaN}', "no NaN"),
        (b'{"format_version": 1, "x": 1e999}', "that large"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_damaged_file_is_named_with_its_fault(tmp_path, content, message):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(RecordError, match=rf"bad\.json.*{message}"):
        Record.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("p_value", "small", "should be a number or null, not 'small'"),
        ("p_value", 2, "should be at most 1"),
        ("status", "\x1b[2J", "should be one of pass, suspect, fail, skipped"),
        ("detail", [], "should be an object"),
    ],
)
def test_a_damaged_field_is_located(minimal, field, value, message):
    minimal["runs"][0]["results"][0][field] = value
    with pytest.raises(RecordError, match=rf"runs\[0\]\.results\[0\]\.{field} {message}") as caught:
        Record.from_dict(minimal)
    assert "\x1b" not in str(caught.value)


def test_a_missing_file_is_explained(tmp_path):
    with pytest.raises(RecordError, match=r"Cannot read .*none\.json: No such file"):
        Record.load(tmp_path / "none.json")


def test_the_table_has_a_row_for_each_result_and_for_a_crash(make_run, make_result):
    tested = make_run(seed=2**64 - 1, results=[make_result("a", "fail"), make_result("b", "skipped")])
    table = Record([tested, make_run("broken", "error", seed=None, results=[], findings=["It crashed."])]).table
    assert list(table.status[:2]) == ["fail", "skipped"]
    assert list(table.p_value.isna()) == [False, True, True]
    assert table.seed[0] == 2**64 - 1
    assert (table.verdict[2], table.finding[2]) == ("error", "It crashed.")
    assert list(Record([]).table.columns) == list(table.columns)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", 'a",=1'])
def test_csv_holds_no_formulas_and_keeps_numbers(make_run, make_result, name):
    text = make_run(name, results=[make_result(statistic=-2.5)]).to_csv()
    (row,) = csv.DictReader(io.StringIO(text))
    assert row["source"][0] not in "=+-@\t\r "
    assert row["source"].endswith(name.strip())
    assert row["statistic"] == "-2.5"
