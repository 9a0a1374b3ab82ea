"""The one place where a claim is chosen. Each kind has a module that recognises it, and none knows of the others.

A claim that is inferred comes with its rivals: the more usual claims that the same data would fail.
"""

import math
from dataclasses import replace

import numpy as np

from battery.claims import counts
from battery.claims.cards import PACK, is_one_pack
from battery.claims.pools import HEAD, LARGEST_POOL, Pool, find_pools, shuffled_items
from battery.claims.rivals import Claimed, Rival, rivals_of_range
from battery.claims.scales.stream import SHORT_HEAD, ScaledStream
from battery.data.numbers import Numbers, joined
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.data.wording import quoted
from battery.errors import InputError

_DICE = ((1, 4), (1, 6), (0, 5), (1, 8), (1, 10), (0, 9), (1, 12))
_DICE_IF_UNSORTED = ((1, 20), (0, 255))
_BY_CHANCE = math.log(1e-4)
_FEWEST_CODES = 8


def inferred(data: Numbers | Texts, options: ReadOptions, look_ahead: int) -> Claimed:
    """`options` may state a part of the claim, such as its range."""
    if isinstance(data, Texts):
        return _of_texts(data, options, look_ahead)
    if counts.is_tally(data, options) or counts.is_likely_tally(data, options):
        from battery.claims.tallies import even_tally

        return even_tally(data, options)
    is_bare = not (data.bounds or options.format or options.bits or options.range or options.grid)
    if not (data.bounds or options.format):
        counts.refuse_shares(data)
    rivals = counts.rivals_as_counts(data) if is_bare else []
    has_rows = options.format == "lottery" or (data.row > 2 and options.format != "text")
    if has_rows and (without_replacement := _of_rows(data, options, look_ahead)):
        return without_replacement
    if not (options.range or options.bits or options.grid) and data.head(1)[0].values.dtype == np.float16:
        from battery.claims.stated import rounded_uniforms

        return rounded_uniforms(data)
    stream = ScaledStream(data, options, look_ahead)
    stream.rivals[:0] = rivals
    return stream


def _of_rows(numbers: Numbers, options: ReadOptions, look_ahead: int) -> Claimed | None:
    is_stated, width = options.format == "lottery", max(numbers.row, 1)
    pools = items = None
    for count in (SHORT_HEAD, min(HEAD, look_ahead)) if width > 1 else ():
        values = joined(numbers.head(max(count, SHORT_HEAD, 4 * width)))
        if values.dtype.kind == "f" and not ((values == np.rint(values)) & (np.abs(values) < 2**31)).all():
            break
        first = values[: len(values) // width * width].astype(np.int64).reshape(-1, width)
        items = None if options.range or options.bits or is_stated else shuffled_items(first)
        if items is not None or not (pools := find_pools(first, is_stated)):
            break
    if items is None and not pools and not is_stated:
        return None
    from battery.claims import rows

    if items is not None:
        return rows.shuffles(numbers, items)
    if not pools:
        raise InputError(
            f"{numbers.name} is no lottery: that has rows of two or more different balls numbered up to "
            f"{LARGEST_POOL:,}, and up to 3 bonus balls. Choose their columns with --column. {rows.NOT_A_LOTTERY}"
        )
    main = max(pools, key=lambda pool: pool.width)
    if declared := options.bounds() or (options.bits and (0, 2**options.bits - 1)):
        if not main.width <= declared[1] - declared[0] + 1 <= LARGEST_POOL + 1:
            raise InputError(f"A pool has from {main.width} to {LARGEST_POOL:,} balls here. {rows.NOT_A_LOTTERY}")
        pools[pools.index(main)] = main = replace(main, low=declared[0], high=declared[1])
    if main.was_a_set:
        numbers.notes.append(
            "The balls stand in the order in which Python prints a set, so each row was taken as sorted."
        )
    draws = rows.lottery(numbers, pools, main, is_stated, bool(declared))
    draws.rivals = [] if is_stated or len(pools) > 1 else _rivals_of_pool(main, len(first))
    draws.rivals += [] if declared else rivals_of_range(main.low, main.high, len(first), main.width)
    return draws


def _rivals_of_pool(pool: Pool, rows: int) -> list[Rival]:
    """No lottery has as few balls as a die has faces, so dice that never match are the likelier story."""
    ends, is_sorted = (pool.low, pool.high), len(pool.runs) < pool.width
    if pool.width == pool.size or (ends not in _DICE and (is_sorted or ends not in _DICE_IF_UNSORTED)):
        return []
    # The suite sees only the repeats between neighbours.
    log_p = rows * (pool.width - 1) * math.log1p(-1 / pool.size) / 4
    why = f"no two values of a row are ever equal, in {rows:,} rows"
    own_flag = f"--dist 'Subsets(range({pool.low}, {pool.high + 1}), {pool.width})'"
    text = f"{pool.width} independent values of {pool.low}..{pool.high}"
    return [Rival(text, why, f"--dist 'range({pool.low}, {pool.high + 1})'", own_flag, log_p, insists=True)]


def _of_texts(texts: Texts, options: ReadOptions, look_ahead: int) -> Claimed:
    from battery.claims import tokens, words

    if options.notation == "tokens":
        texts, form = tokens.stated_form(texts, "")
    else:
        vocabulary = (
            words.vocabulary(texts.first, options.notation == "words") if options.notation in (None, "words") else []
        )
        if texts.row > 2 and options.notation is None and (dealt := _of_named_rows(texts, vocabulary)):
            return dealt
        if options.notation is None and len(texts.first) == PACK and is_one_pack(texts.first):
            from battery.claims.rows import shuffles

            return shuffles(replace(texts, row=PACK).as_values(str), np.sort(texts.first))
        form = tokens.likely_form(texts, options)
        if vocabulary and (not form or words.are_plain_words(vocabulary)):
            faces = words.faces(texts, vocabulary, options, look_ahead)
            if options.notation is None:
                faces.rivals = words.rivals_of_words(vocabulary, len(texts.first), 1, "--format words")
            if form and len(vocabulary) >= _FEWEST_CODES:
                why = f"there are only {len(vocabulary)} different ones, all of {form.length} characters"
                faces.rivals.append(Rival("tokens", why, "--format tokens", "--format words"))
            return faces
    if form:
        stream = tokens.token_stream(texts, form, options, look_ahead, is_stated=False)
        stream.rivals = tokens.rivals_of_form(form, texts.first, options)
        return stream
    if texts.as_string and options.notation not in ("tokens", "words"):
        return inferred(texts.as_string(), options, look_ahead)
    example = f"{texts.name} has values such as {quoted(texts.first[-1])}"
    if options.notation:
        wanted = f"2 to {words.MOST_WORDS} different words" if options.notation == "words" else options.notation
        raise InputError(f"{example}, which are not {wanted}. Leave out --format.")
    advice = "If they are tokens whose lengths vary, pass --format tokens." if tokens.are_uneven(texts.first) else ""
    raise InputError(
        f"{example}, which are neither numbers, nor words that recur, nor tokens of one length. "
        f"{advice} To say what they should be, pass --dist. {texts.advice}".replace("  ", " ").rstrip()
    )


def _of_named_rows(texts: Texts, vocabulary: list[str]) -> Claimed | None:
    """Shuffles, or hands in which chance would have given a repeat."""
    from battery.claims.words import rivals_of_words, rows_of

    first, width = rows_of(texts), texts.row
    items, ordered = shuffled_items(first), np.sort(first)
    has_repeats = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1).mean() > 0.01 if len(first) else True
    if items is None:
        if has_repeats or width >= len(vocabulary):
            return None
        if len(first) * sum(math.log1p(-drawn / len(vocabulary)) for drawn in range(width)) > _BY_CHANCE:
            return None
    from battery.claims import rows
    from battery.claims.targets import label_of

    if items is not None:
        return rows.shuffles(texts.as_values(str), items)
    hands = rows.hands(texts.as_values(label_of(vocabulary)), vocabulary)
    hands.rivals = rivals_of_words(vocabulary, len(first), width, f"--dist 'Subsets({len(vocabulary)}, {width})'")
    return hands


def symbols_of(texts: Texts, options: ReadOptions) -> Numbers:
    """Words or tokens as the small integers that the suite would see, for an estimate of their entropy."""
    stream = _of_texts(replace(texts, row=0), options, SHORT_HEAD)
    if not isinstance(stream, ScaledStream):
        raise InputError(f"{texts.name} holds {stream.claim.text}, and not samples in the order that they came.")
    return stream.numbers
