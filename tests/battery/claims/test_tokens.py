"""Tokens, from the file to the verdict."""

import base64
import json
import string
import uuid
from unittest.mock import patch

import numpy as np
import pytest

import battery
from battery.errors import InputError
from battery.fit.checks import repeated_draws as repeats
from battery.fit.strings import places as tokens

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
BASE58 = "".join(each for each in BASE62 if each not in "0OIl")
CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


def audit(items, **options):
    text = items if isinstance(items, str) else "".join(f"{item}\n" for item in items)
    return battery.audit(text.encode(), "quick", tests="equidistribution,serial", threads=1, **options)


def spelled(rng, alphabet, length):
    return "".join(alphabet[index] for index in rng.integers(0, len(alphabet), length))


def in_base(number, alphabet):
    return in_base(number // len(alphabet), alphabet) + alphabet[number % len(alphabet)] if number else ""


def uuid4(rng):
    return uuid.UUID(bytes=rng.bytes(16), version=4)


def uuid7(rng, i):
    return uuid.UUID(int=(1_700_000_000_000 + 977 * i) << 80 | 7 << 76 | uuid4(rng).int & (2**76 - 1))


SOUND = {
    "uuid": (lambda rng, i: uuid4(rng), 122),
    "uuid without dashes": (lambda rng, i: uuid4(rng).hex, 122),
    "windows' uuid": (lambda rng, i: f"{{{str(uuid4(rng)).upper()}}}", 122),
    "uuid with a clock": (uuid7, 74),
    "ulid": (
        lambda rng, i: in_base(1_700_000_000_000 + 977 * i, CROCKFORD).zfill(10) + spelled(rng, CROCKFORD, 16),
        80,
    ),
    "hex": (lambda rng, i: rng.bytes(16).hex(), 128),
    "hex without leading zeros": (lambda rng, i: f"{int.from_bytes(rng.bytes(16)):x}", 128),
    "hex with a prefix": (lambda rng, i: f"sess_{rng.bytes(6).hex()}", 48),
    "hex with a fixed byte": (lambda rng, i: f"ab{rng.bytes(15).hex()}", 120),
    "two prefixes": (lambda rng, i: f"{rng.choice(['sk_test_', 'pk_live_'])}{rng.bytes(12).hex()}", 96),
    "link": (lambda rng, i: f"https://example.org/r/{rng.bytes(16).hex()}", 128),
    "order number": (lambda rng, i: f"ORD-2024-{spelled(rng, string.digits, 8)}", 26.58),
    "key": (lambda rng, i: f"sk_live_{spelled(rng, BASE62, 24)}", 142.9),
    "token_urlsafe": (lambda rng, i: base64.urlsafe_b64encode(rng.bytes(32)).decode().strip("="), 256),
    "padded base64": (lambda rng, i: base64.b64encode(rng.bytes(16)).decode(), 128),
    "nanoid": (lambda rng, i: spelled(rng, BASE62 + "-_", 21), 126),
    "base32": (lambda rng, i: base64.b32encode(rng.bytes(16)).decode(), 128),
    "base58 of a number": (lambda rng, i: in_base(int.from_bytes(rng.bytes(32)), BASE58), 234.32),
    "128 bits in decimal": (lambda rng, i: int.from_bytes(rng.bytes(16)), 112.95),
    "voucher": (lambda rng, i: "-".join(spelled(rng, "ABCDEFGHJKLMNPQRSTUVWXYZ23456789", 4) for _ in "abc"), 60),
    "plate": (lambda rng, i: f"{spelled(rng, string.ascii_uppercase, 3)}-{spelled(rng, string.digits, 4)}", 27.39),
    "short code": (lambda rng, i: spelled(rng, BASE62[:36], 4), 20.68),
    "password": (lambda rng, i: spelled(rng, BASE62 + string.punctuation, 16), 104.87),
    "small letters": (lambda rng, i: spelled(rng, string.ascii_lowercase, 10), 47),
    "mac address": (lambda rng, i: rng.bytes(6).hex(":"), 48),
    "grouped digits": (lambda rng, i: "-".join(spelled(rng, string.digits, 4) for _ in "abcd"), 53.15),
}


def made(kind, count=2000):
    rng = np.random.default_rng(1)
    return [str(SOUND[kind][0](rng, i)) for i in range(count)]


@pytest.mark.parametrize("kind", SOUND)
def test_sound_tokens_pass_and_one_repeat_of_a_long_one_fails(kind):
    items, bits = made(kind), SOUND[kind][1]
    run = audit(items)
    assert (run.verdict, run.input["token_bits"]) == ("pass", bits)
    assert audit(items[:40], format="tokens").verdict == "pass"
    run = audit(["token", *items[:1500], items[6], *items[1500:]])
    assert run.verdict == ("fail" if bits > 45 else "pass")
    assert bits < 45 or "the tokens on lines 8 and 1,502 are the same" in run.findings[0]


def test_the_bits_that_vary_are_the_values(read):
    ids = [uuid.UUID(text) for text in made("uuid", 100)]
    bits = "".join((text := f"{each.int:0128b}")[:48] + text[52:64] + text[66:] for each in ids)
    found = read("\n".join(map(str, ids)).encode())
    assert "".join(f"{byte:08b}" for byte in found.values) == bits
    assert "122 bits vary" in found.notes
    assert "'-4' at places 14 to 15" in found.notes


@pytest.mark.parametrize("kind", ["uuid", "key", "padded base64"])
def test_tokens_in_a_column_a_key_or_a_log(kind):
    items = made(kind, 300)
    rows = [f"{i},2024-05-{1 + i % 28:02d},{['web', 'app'][i % 7 % 2]},{item}" for i, item in enumerate(items)]
    texts = ["\n".join(["id,day,client,session", *rows]), json.dumps([{"id": i, "t": t} for i, t in enumerate(items)])]
    texts += ["\n".join(f"issued token={item}" for item in items), json.dumps(items)]
    assert {audit(text).input["digest"] for text in texts} == {audit(items).input["digest"]}


def test_short_codes_repeat_as_birthdays_do():
    rng = np.random.default_rng(2)
    codes = [f"{code:06d}" for code in rng.integers(0, 10**6, 10_000)]
    run = audit(codes, format="tokens")
    assert (run.verdict, run.results[0].statistic) == ("pass", len(codes) - len(set(codes)))
    assert run.results[0].statistic > 30
    assert "as if repeats had been taken out" in audit(dict.fromkeys(codes), format="tokens").findings[0]
    assert "repeat an earlier one, where chance would give 50" in audit(
        codes[:9900] + codes[:100], format="tokens"
    ).findings[0].replace("49.8", "50")
    for others in (map(int, codes), (f"{code[:3]} {code[3:]}" for code in codes), rng.integers(10**5, 10**6, 3000)):
        assert audit(others, format="tokens").verdict == "pass"


def with_place(kind, place, character):
    rng = np.random.default_rng(3)
    return [f"{item[: place - 1]}{character(rng, i, item)}{item[place:]}" for i, item in enumerate(made(kind))]


def modulo_biased():
    return ["".join(BASE62[byte % 62] for byte in np.random.default_rng(i).bytes(20)) for i in range(2000)]


@pytest.mark.parametrize(
    ("items", "options", "finding"),
    [
        (
            with_place("uuid", 11, lambda rng, *_: spelled(rng, "01234567", 1)),
            {},
            "Place 11 of the tokens holds only '01234567'",
        ),
        (with_place("hex", 1, lambda rng, *_: spelled(rng, "01234567", 1)), {}, "Place 1 of the tokens holds only"),
        (
            with_place("key", 20, lambda rng, i, item: "x" if rng.random() < 0.05 else item[19]),
            {},
            "Place 20 of the tokens holds 'x'",
        ),
        (with_place("hex", 32, lambda rng, i, item: f"{i % 16:x}"), {}, "Place 32 of a token is 1 further on"),
        (with_place("hex", 9, lambda rng, i, item: item[2]), {}, "Places 3 and 9 hold the same character in 2,000"),
        (made("hex with a fixed byte"), {"format": "hex"}, "Place 1 of the tokens holds only 'a'"),
        ([spelled(np.random.default_rng(i), "0123456789abcde", 32) for i in range(300)], {}, "the tokens hold no 'f'"),
        (modulo_biased(), {}, "The commonest are '01234567', by as much as when a byte is reduced modulo 62"),
        (made("hex", 1) * 50, {}, "49 of 50 tokens repeat an earlier one"),
        (made("uuid", 3) * 50, {}, "147 of 150 tokens repeat an earlier one"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_flaw_is_told_by_its_place(items, options, finding):
    run = audit(items, **options)
    assert run.verdict == "fail"
    assert finding in run.findings[0]


def test_a_token_of_another_form_is_refused():
    items = made("uuid", 3000)
    with pytest.raises(InputError, match=r"line 3001: .* has 35 characters, where the other tokens have 36"):
        audit([*items, items[0][1:]])
    with pytest.raises(InputError, match=r"line 101: .* another character in place 1"):
        audit([*items[:100], f"g{items[0][1:]}", *items[100:]])


def test_a_fixed_place_may_change_after_the_first_tokens():
    run = audit(f"{i // 4500:04x}{item}" for i, item in enumerate(made("hex", 5000)))
    assert (run.verdict, run.values) == ("pass", 5000 * 16)
    assert "What was fixed in the first tokens changes at line 4501, untested." in run.notes


def test_the_limit_on_remembered_tokens_is_stated():
    with patch.object(repeats, "MOST_REMEMBERED", 500), patch.object(tokens, "MOST_REMEMBERED", 500):
        run = audit(made("hex"))
    assert (run.values, run.results[0].n) == (32_000, 500)
    assert "Repeated tokens were sought among the first 500." in run.notes


UNEVEN = {
    "letters and digits": lambda rng: spelled(rng, BASE62, rng.integers(20, 33)),
    "small letters": lambda rng: spelled(rng, string.ascii_lowercase, rng.integers(10, 14)),
    "base64": lambda rng: base64.b64encode(rng.bytes(rng.integers(16, 24))).decode(),
    "a suffix": lambda rng: f"tk_{spelled(rng, BASE62, rng.integers(12, 20))}.v2",
    "passwords": lambda rng: spelled(rng, BASE62 + string.punctuation, rng.integers(12, 20)),
}


@pytest.mark.parametrize("kind", UNEVEN)
def test_tokens_of_varying_length_are_tested_by_their_beginnings(kind):
    rng = np.random.default_rng(8)
    items = [UNEVEN[kind](rng) for _ in range(500)]
    if kind != "base64":  # which is read as bytes
        with pytest.raises(InputError, match="pass --format tokens"):
            audit(items)
    run = audit(items, format="tokens")
    assert run.verdict == "pass"
    assert "The tokens vary in length" in " ".join(run.notes)
    assert "lines 10 and 501 are the same" in audit([*items, items[9], items[0][::-1][:2]], format="tokens").findings[0]


def test_tokens_of_varying_length_in_a_column():
    rng = np.random.default_rng(9)
    items = [UNEVEN["letters and digits"](rng) for _ in range(300)]
    items[200] = items[200][:5]
    run = audit(["n,sessionid", *(f"{n},{item}" for n, item in enumerate(items))], format="tokens")
    assert (run.verdict, run.values) == ("pass", 299 * 19)
    assert "Passed over 1 token of fewer than 20 characters." in run.notes
