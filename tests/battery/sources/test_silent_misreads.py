"""Inputs that could be taken for other values than they hold. Each is read rightly, refused, or given a note."""

import json
import random

import numpy as np
import pandas as pd
import pytest

import battery
from battery import InputError


def numbers(bits, count=500):
    rng = random.Random(bits)
    return [rng.getrandbits(bits) for _ in range(count)]


def rolls(count=300, faces=6):
    return np.random.default_rng(faces).integers(1, faces + 1, count).tolist()


def lines(items):
    return "".join(f"{item}\n" for item in items)


@pytest.mark.parametrize("headings", ["observed_count,expected_count", "count,cumulative_count", "count_a,count_b"])
def test_two_columns_of_counts_need_a_choice(saved, headings):
    path = saved(f"face,{headings}\n" + lines(f"{face},{300 if face == 1 else 60},100" for face in range(1, 7)), ".csv")
    with pytest.raises(InputError, match="--column"):
        battery.audit(path)
    assert battery.audit(path, column=headings.split(",")[0]).verdict == "fail"


def test_a_tally_of_minus_one_and_one_is_a_coin(saved):
    assert battery.audit(saved("value,count\n-1,497\n1,503\n")).verdict == "pass"
    assert "face 1 " in battery.audit(saved("value,count\n-1,300\n1,700\n")).findings[0].replace("-1", "1")


def test_thousands_are_not_cut_at_their_commas(read, saved):
    assert read(saved(json.dumps([{"v": f"{each:,}"} for each in numbers(32)]))).values == numbers(32)
    assert read(saved(lines(f"value: {each:,}" for each in numbers(32)))).values == numbers(32)
    assert read(saved(lines(f"value: {each:,}" for each in numbers(15))), decimal="point").values == numbers(15)


@pytest.mark.parametrize(("low", "high"), [(0, 256), (100, 1000)])
def test_short_lists_are_not_taken_for_thousands(read, saved, low, high):
    rows = np.random.default_rng(1).integers(low, high, (400, 3))
    cells = [",".join(map(str, row)) for row in rows]
    assert read(saved(json.dumps([{"v": cell} for cell in cells]))).values == rows.ravel().tolist()
    log = saved(lines(f"value: {cell}" for cell in cells))
    if low < 100:
        assert read(log).values == rows.ravel().tolist()
    else:  # every line could be one number
        with pytest.raises(InputError, match="one value or more"):
            read(log)


def test_only_rounded_numbers_are_blamed_on_a_spreadsheet(saved):
    assert "spreadsheet" not in " ".join(battery.audit(saved(lines(each | 1 for each in numbers(53)))).findings)


def test_a_word_that_is_often_passed_over_is_named(read, saved):
    words = random.Random(1).choices(["rock", "paper", "scissors"], [45, 45, 10], k=1000)
    notes = read(saved(lines(["boot ok", *words])), skip_other_lines=True).notes
    assert f"{words.count('scissors')} of them are 'scissors'" in notes


def test_a_json_key_may_begin_with_a_digit(read, saved):
    path = saved(json.dumps([{"1st": a, "2nd": b} for a, b in zip(rolls(), rolls(faces=20), strict=True)]))
    assert read(path, column="1st").values == rolls()
    with pytest.raises(InputError, match="2nd"):
        read(path)


def test_a_last_record_without_the_key_is_counted(read, saved):
    path = saved(lines([*(json.dumps({"roll": roll}) for roll in rolls()), '{"error": "timeout"}']))
    assert "Passed over 1 record without the key 'roll'" in read(path, column="roll").notes


def test_a_label_without_its_value_is_refused(read, saved):
    path = saved(lines(f"x={roll if index % 10 < 9 else ''} y=4" for index, roll in enumerate(rolls())))
    with pytest.raises(InputError, match="line 10"):
        read(path, column="x")
    assert len(read(path, column="x", skip_other_lines=True).values) == 270


def test_a_lottery_in_lists_is_read_as_in_an_array():
    rng = random.Random(1)
    draws = [sorted(rng.sample(range(1, 50), 6)) for _ in range(300)]
    assert battery.audit(draws).results == battery.audit(np.array(draws)).results


def test_a_buffer_may_be_filled_again(read):
    buffer, rng = bytearray(64), random.Random(1)

    def draw():
        buffer[:] = rng.randbytes(64)
        return buffer

    assert read(draw, limit=4096).offsets.tobytes() == random.Random(1).randbytes(4 * 4096)


def test_an_empty_inner_list_ends_nothing(read):
    assert read([rolls(), [], [6] * 100]).values == rolls() + [6] * 100


def test_a_number_that_is_also_a_label_gets_a_note(read):
    assert "labelled 0" in read(pd.DataFrame({0: rolls(), 1: rolls(faces=20)}), column=1).notes


def test_rolls_headed_p1_are_no_image(read, saved):
    assert read(saved(lines(["P1", *rolls()]))).values == rolls()


def test_an_empty_column_is_refused(read, saved):
    with pytest.raises(InputError):
        battery.audit(saved("a,b\n" + lines(f",{roll}" for roll in rolls())), column=1)
