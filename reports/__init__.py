"""Shows results: the run record, tables, figures and pages."""

from reports.errors import RecordError
from reports.record import Record, Result, Run

__all__ = ["Record", "RecordError", "Result", "Run"]
