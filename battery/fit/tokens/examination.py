"""The stages of the check of a token sampler: independence, the law, rare uniforms and faint tails."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.support import impossible
from battery.fit.tokens.asking import NOT_INDEPENDENT, Asking, prefixed
from battery.fit.tokens.choosing import Choice, Judge
from battery.fit.tokens.conventions import Convention, Row
from battery.fit.tokens.independence import check_independence
from battery.fit.tokens.law_checks import GRAIN, NARROW_TYPES, Drawn
from battery.fit.tokens.logits import Batches, HardLogits
from battery.fit.tokens.rare_uniforms import check_rare_uniforms, words_taken
from battery.fit.wording import amount, percent
from battery.nulls import tails
from battery.outcome import Insight, Outcome
from battery.remarks import Note, Topic

MOST_TESTS = 64  # a stage may be left out once another has failed, so alpha is shared among all that could run
# The last is just too small to change a float32 sum above 1/2.
_FAINT = (2.0**-19, 2.0**-22, 2.8e-8)
_WAITING_BATCH = 16


class Examination:
    def __init__(
        self, asking: Asking, allowed: list[Convention], unpinned: list[Convention], rng: np.random.Generator
    ) -> None:
        self._asking, self._allowed, self._unpinned, self._rng = asking, allowed, unpinned, rng
        self._ranks: dict[str, dict[Row, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
        self._strays: dict[bool, tuple[int, str]] = {}  # by whether they are in the vocabulary: how many, and one
        self.outcomes: list[Outcome] = []
        self.notes: list[Note] = []
        self.evidence: dict[str, Any] = {}
        self.choice: Choice | None = None

    def _fails(self, outcomes: Sequence[Outcome]) -> bool:
        return self._asking.fails(outcomes, MOST_TESTS)

    def examine(self, plan: list[Batches], hard: HardLogits | None, effort: float) -> None:
        for number, batches in enumerate(plan):
            tokens = self._draw(batches)
            if batches.for_independence:
                ranks = np.append(batches.rows[0].ranks, -1)[np.where(self._known(tokens, batches.rows[0]), tokens, -1)]
                cause = self._cause_of_sharing(batches) if (tokens == tokens[:, :1]).all() else ""
                self.outcomes += prefixed(check_independence(ranks, cause), f"batches-{number + 1}")
                if self._fails(self.outcomes):
                    self.outcomes += self._support()
                    self.notes.append(NOT_INDEPENDENT)
                    return
        if not self.outcomes:
            self.notes.append(Note("Equal rows always gave one token, so independence was not tested.", Topic.REACH))
        self._judge_the_law()
        if hard is not None:
            self._try_rare_uniforms(hard)
            self._wait_for_faint_tails(hard, effort)
        self.outcomes += self._support()

    def _ask(self, logits: np.ndarray, rng: np.random.Generator | None = None) -> np.ndarray:
        tokens = self._asking.tokens(len(logits), logits, rng=rng)
        if tokens.shape[1] != 1:
            raise InputError(f"The sampler returned the shape {tokens.shape}, not one token id for each row.")
        return tokens[:, 0]

    @staticmethod
    def _known(tokens: np.ndarray, row: Row) -> np.ndarray:
        return (tokens >= 0) & (tokens < len(row.logits))

    def _draw(self, batches: Batches) -> np.ndarray:
        rows, table = batches.rows, np.array([row.logits for row in batches.rows])
        chosen = self._rng.integers(len(rows), size=(batches.calls, batches.size))
        tokens = np.array([self._asking.digest.add(self._ask(table[each])) for each in chosen])
        for index, row in enumerate(rows):
            self._ranks[batches.group][row].append(self._possible_ranks(tokens[chosen == index], row))
        return tokens

    def _possible_ranks(self, tokens: np.ndarray, row: Row) -> np.ndarray:
        """The other tokens are set aside, so that they do not cloud the findings on the law."""
        known = self._known(tokens, row)
        ranks = row.ranks[tokens[known]]
        masked = ranks >= len(row.gaps)
        for inside, strays in ((False, tokens[~known]), (True, tokens[known][masked])):
            if len(strays):
                example = f"token {strays[0]} of {len(row.logits):,} on {row.name}"
                count, example = self._strays.get(inside, (0, example))
                self._strays[inside] = count + len(strays), example
        return ranks[~masked]

    def _support(self) -> list[Outcome]:
        n, outcomes = self._asking.drawn, []
        for inside, test, words, advice in (
            (False, "vocabulary", "outside the vocabulary", "or a running sum that ends below u"),
            (True, "masked", "whose logit is -inf", "a NaN that wins the argmax, or an index that is clamped"),
        ):
            count, example = self._strays.get(inside, (0, ""))
            finding = f"Tokens {words} are drawn: {count:,} of {n:,}, such as {example}. Look for u = 1, {advice}."
            outcomes.append(impossible(test, count, n, finding))
        return outcomes

    def _cause_of_sharing(self, batches: Batches) -> str:
        if not self._asking.takes_words:
            return ""
        logits = np.tile(batches.rows[0].logits, (batches.size, 1))
        words = words_taken(lambda rng: self._ask(logits, rng))
        if words == 1:
            return "The sampler takes one random number, such as one uniform, for the whole batch."
        if words == logits.shape[1]:
            return "The sampler takes one vector of noise, such as Gumbel noise, for the whole batch."
        return ""

    def _judge_the_law(self) -> None:
        groups = {
            group: [Drawn(row, np.sort(np.concatenate(parts))) for row, parts in rows.items()]
            for group, rows in self._ranks.items()
        }
        self.choice = Judge(groups, self._allowed[0]).choose(self._allowed, self._unpinned, self._fails)
        self.outcomes += self.choice.outcomes
        convention, every = self.choice.convention, [drawn for group in groups.values() for drawn in group]
        shown = min(every, key=lambda x: x.shape(x.row.kept(convention).sure, convention.temperature).head_log_p)
        self.evidence = shown.evidence(convention)
        if self.evidence:
            self.notes.append(Note(f"The chart of counts is for {shown.row.name}, which fits worst.", Topic.METHOD))
        pooled = next(iter(groups.values()))
        each, total = int(np.median([len(x.ranks) for x in pooled])), sum(len(x.ranks) for x in pooled)
        # By Hoeffding's bound, at the level of one test, with a chance of 1 in 100 of missing it.
        reach = math.sqrt(-self._asking.log_level(MOST_TESTS * 2000) / 2) + math.sqrt(math.log(100) / 2)
        error = reach / math.sqrt(max(each, 1))
        unseen = f"an error of up to {error:.1g}" if error < 0.5 else "even a large error"
        self.notes.append(
            Note(
                f"What could have gone unseen: {unseen} in the probability of one token of one row, since a row "
                f"had about {each:,} draws ({total:,} for all of its kind). A larger effort= sees more.",
                Topic.REACH,
            )
        )

    def _try_rare_uniforms(self, hard: HardLogits) -> None:
        row, chance = hard.few_likely()
        likely = row.tokens[:4].tolist()

        def trial(rng: np.random.Generator) -> str:
            token = int(self._ask(row.logits[None], rng)[0])
            if token in likely:
                return ""
            if not 0 <= token < len(row.logits):
                return f"returns {token}, which is outside the vocabulary of {len(row.logits):,}"
            masked = np.isinf(row.logits[token])
            return f"returns a token whose {'logit is -inf' if masked else 'probability is below 1e-15'}"

        outcomes = check_rare_uniforms(trial, chance, self._rng) if self._asking.takes_words else []
        self.outcomes += outcomes
        if not outcomes:
            words = "Uniforms next to 0 or 1 were met only by chance: they can be planted only in a NumPy generator."
            self.notes.append(Note(words, Topic.REACH))

    def _wait_for_faint_tails(self, hard: HardLogits, effort: float) -> None:
        """A sound sampler soon draws from the tail, which ends the test. Only one that does not is kept waiting."""
        level, reached = self._asking.log_level(MOST_TESTS), 0.0
        for step, probability in enumerate(_FAINT):
            row = hard.faint_tail(probability)
            totals = row.totals(self._allowed[0].temperature)
            least = min(row.kept(convention).least for convention in self._allowed)
            share = (1 - totals[min(2, least)] / totals[least]) * (1 - 1e-3) - GRAIN
            if share < (1 - totals[2] / totals[-1]) / 2 or (probability == _FAINT[-1] and self._fails(self.outcomes)):
                break
            calls = math.ceil(max(effort, 1) * (0.1 - level) / share / _WAITING_BATCH)
            n, logits = calls * _WAITING_BATCH, np.tile(row.logits, (_WAITING_BATCH, 1))
            enough = next(count for count in range(n + 1) if tails.binomial(count, n, share).low > level)
            count = drawn = 0
            while count < enough and drawn < n:
                tokens = self._ask(logits)
                ranks = self._possible_ranks(tokens, row)
                count, drawn = count + int((ranks >= 2).sum()), drawn + len(tokens)
            finding = (
                f"The tail is lost: rare tokens are {'drawn too seldom' if count else 'never drawn'}. In {row.name}, "
                f"those with a probability of {probability:.2g} each hold {percent(share)} of the mass, but had "
                f"{count:,} of {n:,} draws, where {amount(n * share)} were expected. {NARROW_TYPES}"
            )
            log_p = tails.binomial(count, n, share).low if count < enough else 0.0
            self.outcomes.append(Outcome(drawn, count, log_p, finding, {}, Insight.LAW, f"faint-{step + 1}", "tail"))
            if count < enough:
                return
            reached = probability
        if reached:
            words = f"Tokens with a probability of {reached:.2g} are drawn. A tail that is only thinned may go unseen."
            self.notes.append(Note(words, Topic.REACH))
