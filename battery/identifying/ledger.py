"""How each search ended, so that a run claims no more than was done."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum


class Ending(IntEnum):
    """A form stands as its worst ending, over all the readings."""

    RULED_OUT = 0  # no state gives the values
    NO_METHOD = 1  # its state cannot be recovered from such draws
    UNSETTLED = 2  # none was found, but one could have been missed
    TOO_FEW = 3
    CUT_SHORT = 4


@dataclass
class Entry:
    """Of one generator."""

    forms: dict[str, Ending] = field(default_factory=dict)
    needs: dict[str, int] = field(default_factory=dict)  # values, for the forms that have too few
    searched: dict[str, bool] = field(default_factory=dict)  # for each set of seeds, whether its search was finished
    kinds: dict[str, str] = field(default_factory=dict)

    def ended(self, form: str, ending: Ending, needs: int = 0) -> None:
        self.forms[form] = max(ending, self.forms.get(form, ending))
        if needs:
            self.needs[form] = min(needs, self.needs.get(form, needs))

    def covered(self, seeds: str, kind: str, is_finished: bool) -> None:
        """Sets of one `kind` are searched from the narrowest to the widest."""
        self.kinds[seeds] = kind
        self.searched[seeds] = is_finished and self.searched.get(seeds, True)

    def forms_with(self, ending: Ending) -> list[str]:
        return [form for form, own in self.forms.items() if own is ending]

    def frontier(self, is_finished: bool) -> list[str]:
        """Of each kind, the widest set that was finished, or the narrowest that was not."""
        own = [seeds for seeds, done in self.searched.items() if done == is_finished]
        return sorted({self.kinds[seeds]: seeds for seeds in (own if is_finished else reversed(own))}.values())

    @property
    def is_ruled_out(self) -> bool:
        return set(self.forms.values()) == {Ending.RULED_OUT}


class Ledger(defaultdict[str, Entry]):
    def __init__(self) -> None:
        super().__init__(Entry)
