"""The run record as users hold it: its contents, with the methods that load, store and export them."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from reports.contents import RecordContents, Result, RunContents
from reports.files import FilePath, make_folder, write_atomically, write_together
from reports.storage.writing import FORMAT_VERSION, json_text, plain
from reports.text import printable
from rng_battery_quiet import insulated

if TYPE_CHECKING:
    import pandas as pd

RECORD_FILE = "run.json"


class _Exports:
    """What a run and a record can be turned into. Each `to_` method returns text, or writes it if given a path.

    The formats are imported on use, so that writing JSON loads neither pandas nor Matplotlib.
    """

    def _as_record(self) -> "Record":
        raise NotImplementedError

    def set_cover(self, *, title: str | None = None, author: str | None = None, client: str | None = None) -> Self:
        """Give the report a title, an author and a client, which the record keeps.

        Parameters
        ----------
        title, author, client : str, optional
            One that is left out stays as it was, and empty text removes it.

        Returns
        -------
        Run or Record
            The same object, so that ``run.set_cover(client="Acme").to_html(path)`` can be written.
        """
        wanted = {"title": title, "author": author, "client": client}
        given = {name: str(text).strip() for name, text in wanted.items() if text is not None}
        for run in self._as_record().runs:
            run.cover = {name: text for name, text in (run.cover | given).items() if text}
        return self

    @property
    @insulated
    def table(self) -> "pd.DataFrame":
        """One row for each result."""
        from reports.formats.table import data_frame

        return data_frame(self._as_record())

    def to_json(self, path: FilePath | None = None) -> str | None:
        """The record as strict JSON, which `Record.load` reads."""
        return _deliver(json_text(self._as_record().to_dict()), path)

    @insulated
    def to_csv(self, path: FilePath | None = None) -> str | None:
        """The rows of `table`, safe to open in a spreadsheet."""
        from reports.formats.table import csv_text

        return _deliver(csv_text(self._as_record()), path)

    @insulated
    def to_html(self, path: FilePath | None = None) -> str | None:
        """The full report as one self-contained page."""
        from reports.page.rendering import page_html

        return _deliver(page_html(self._as_record()), path)

    @insulated
    def to_markdown(self, path: FilePath | None = None) -> str | None:
        """A summary for a pull request."""
        from reports.formats.markdown import markdown_text

        return _deliver(markdown_text(self._as_record()), path)

    @insulated
    def to_junit(self, path: FilePath | None = None, *, allow_linear: bool = False) -> str | None:
        """JUnit XML for a CI server. With `allow_linear`, the verdict "linear" is not a failure."""
        from reports.formats.junit import junit_xml

        return _deliver(junit_xml(self._as_record(), allow_linear), path)

    @insulated
    def _repr_html_(self) -> str:
        from reports.page.rendering import notebook_html

        return notebook_html(self._as_record())


class Run(RunContents, _Exports):
    """One source or sampler through one suite."""

    def __repr__(self) -> str:
        return (
            f"Run(source={self.source!r}, suite={self.suite!r}, seed={self.seed!r}, verdict={self.verdict!r}, "
            f"findings={self.findings!r}, results=<{len(self.results)}>)"
        )

    def to_dict(self) -> dict[str, Any]:
        """The run in JSON's own types, as it appears in a record's `runs`."""
        return plain(_flattened(self) | {"results": [_flattened(result) for result in self.results]})

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises RecordError if the run is damaged."""
        from reports.storage.reading import check_run

        check_run(document)
        return cls._from_checked(document)

    @classmethod
    def _from_checked(cls, document: dict[str, Any]) -> Self:
        results = [Result(**_arguments(Result, result)) for result in document["results"]]
        return cls(**_arguments(cls, document | {"results": results}))

    def _as_record(self) -> "Record":
        return Record([self])


def _installed_version() -> str:
    from importlib import metadata

    try:
        return metadata.version("rng-battery")
    except metadata.PackageNotFoundError:
        return "unknown"


@dataclass
class Record(RecordContents, _Exports):
    """Any number of runs: what a JSON file holds, and what a report shows."""

    runs: list[Run]
    tool_version: str = field(default_factory=_installed_version)
    extra: dict[str, Any] = field(default_factory=dict, repr=False)  # fields that this release does not know

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a JSON file, or the run.json in a report's folder. Raises RecordError if it is damaged or too new."""
        from reports.storage.reading import read_json

        file = Path(path) / RECORD_FILE if Path(path).is_dir() else path
        return cls._from_document(read_json(file), printable(file))

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises RecordError if the record is damaged or too new."""
        return cls._from_document(document, "The record")

    @classmethod
    def _from_document(cls, document: Any, name: str) -> Self:
        from reports.storage.reading import check_record

        check_record(document, name)
        rest = {key: value for key, value in document.items() if key != "format_version"}
        return cls(**_arguments(cls, rest | {"runs": [Run._from_checked(run) for run in document["runs"]]}))

    def to_dict(self) -> dict[str, Any]:
        """The record in JSON's own types."""
        head = {"format_version": FORMAT_VERSION, "tool_version": self.tool_version}
        return plain(self.extra) | head | {"runs": [run.to_dict() for run in self.runs]}

    @insulated
    def write_report(self, folder: FilePath) -> Path:
        """Write index.html, results.csv and run.json, replacing none until all are ready. Returns the page's path."""
        from reports.formats.table import csv_text
        from reports.page.rendering import page_html

        home = make_folder(folder)
        page = home / "index.html"
        write_together(
            {home / RECORD_FILE: json_text(self.to_dict()), home / "results.csv": csv_text(self), page: page_html(self)}
        )
        return page

    def _as_record(self) -> "Record":
        return self


def _deliver(text: str, path: FilePath | None) -> str | None:
    if path is None:
        return text
    write_atomically(path, text)
    return None


def _flattened(item: Result | Run) -> dict[str, Any]:
    known = {each.name: getattr(item, each.name) for each in fields(item) if each.name != "extra"}
    return known | {key: value for key, value in item.extra.items() if key not in known}


def _arguments(cls: type, document: dict[str, Any]) -> dict[str, Any]:
    names = {each.name for each in fields(cls)} - {"extra"}
    known = {key: value for key, value in document.items() if key in names}
    return known | {"extra": {key: value for key, value in document.items() if key not in names}}
