"""What the headings of fields and the names of faces usually mean."""

import re
from collections.abc import Iterable

COUNTS = re.compile(
    r"(.*[\W_])?(counts?|freq|frequenc(y|ies)|tally|tallies|occurrences|observed|times|hits|hist|histogram)([\W_].*)?"
    r"|anzahl|häufigkeit|effectifs?|frecuencia",
    re.IGNORECASE,
)
FACES = re.compile(
    r"(.*[\W_])?(face|side|value|outcome|digit|byte|number|ball|bin|bucket|category|result|symbol|state|bitstring|"
    r"pocket|pips|die|dice|card|augen|augenzahl|var1)s?",
    re.IGNORECASE,
)
ROWS = re.compile(
    r"(.*[\W_])?(t|time|timestamp|date|day|hour|minute|min|second|sec|ms|trial|run|sample|step|interval|frame|tick|"
    r"event|round|batch|experiment|replicate|rep|iteration|iter|seq|id|datetime|epoch|elapsed|seed)s?([\W_].*)?",
    re.IGNORECASE,
)
MISSING = re.compile(r"na|n/a|<na>|null|missing|#n/a|#[a-z/0]+[!?]|\?|\.|-+|\.\.\.|…", re.IGNORECASE)
OUTPUTS = re.compile(
    r"(.*[\W_])?(rand(om|omness)?|rnd|rng|output|value|result|outcome|toss|flip|token|bitstring|adc|reading|roll)s?",
    re.IGNORECASE,
)
BESIDE_DRAWS = re.compile(
    r"multipl|megaplier|power ?play|year|month|week|jackpot|prize|winners|sales|total|sum|machine|\bset\b|draw",
    re.IGNORECASE,
)
BONUS = re.compile(
    r"bonus|(power|mega|cash|lucky|super|star|thunder)[\W_]?(ball|zahl)|star|zusatz|chance|^[pm]b$", re.IGNORECASE
)
_DRAWS = re.compile(r"[xyu0]|v|val|rand\w*|rnd|draw\w*|roll|sample|reading|output|data|word", re.IGNORECASE)
COINS = [
    pair.split("/")
    for pair in [
        *("heads/tails", "head/tail", "h/t", "false/true", "f/t", "no/yes", "n/y", "low/high", "off/on"),
        *("even/odd", "kopf/zahl", "face/pile", "-/+"),
    ]
]


def names_draws(heading: str) -> bool:
    return bool(_DRAWS.fullmatch(heading) or FACES.fullmatch(heading))


def is_coin(words: Iterable[str]) -> bool:
    return sorted({word.strip(": ").casefold() for word in words}) in map(sorted, COINS)
