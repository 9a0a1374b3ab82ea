"""What a run says: findings about the data, notes about the run, and the claim that it tested.

Each is its sentence, with a type. Code decides by the type and never by the words.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self


class About(StrEnum):
    """What a finding tells."""

    FLAW = "flaw"  # a test rejects, and this is what it saw
    MISREADING = "misreading"  # the input is probably not what it was taken for
    MEASURE = "measure"  # a figure, or what sets it
    OBSTACLE = "obstacle"  # why there is no answer


class Topic(StrEnum):
    """What a note tells."""

    READING = "reading"  # how the input was understood
    LEFT_OUT = "left out"  # fields and lines that were not tested, and why
    METHOD = "method"  # how it was tested
    REACH = "reach"  # what the verdict does and does not cover
    ADVICE = "advice"  # what to do next; shown after the findings


class Finding(str):
    about: About
    test: str  # that rejects, if one does

    def __new__(cls, sentence: str, about: About = About.FLAW, test: str = "") -> Self:
        finding = super().__new__(cls, sentence)
        finding.about, finding.test = about, test
        return finding


class Note(str):
    topic: Topic

    def __new__(cls, sentence: str, topic: Topic = Topic.READING) -> Self:
        note = super().__new__(cls, sentence)
        note.topic = topic
        return note


def notes_on(topic: Topic, sentences: Iterable[str]) -> list[Note]:
    """A sentence that is a note already keeps its own topic."""
    return [each if isinstance(each, Note) else Note(each, topic) for each in sentences]


@dataclass(frozen=True)
class TestedAs:
    """The question that a verdict answers. `text` follows "Tested as", and `stated` says that the user asked it."""

    __test__ = False  # pytest collects by name

    text: str
    stated: bool
