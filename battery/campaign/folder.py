"""What a campaign keeps beside its report, so that it can resume.

    campaign/campaign.json    the format's version, and the settings and sources last used
    campaign/runs/KEY.json    a record of one finished run
    campaign/checkpoints/KEY  an unfinished `deep` run

A key is a digest of all that a run depends on. Runs with other settings can therefore stay, and are never mixed in.
"""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from battery.audit_options import AuditOptions
from battery.campaign import fingerprints
from battery.campaign.checkpoints import Checkpoint, secret_path, signing_secret
from battery.campaign.jobs import Job, Origin
from battery.data.options import ReadOptions
from battery.errors import InputError
from reports.errors import RecordError
from reports.files import FilePath, check_writable, make_folder, write_atomically
from reports.record import RECORD_FILE, Record, Run
from reports.storage.reading import read_json

FORMAT_VERSION = 1
REPORT_FILES = ("index.html", "results.csv", RECORD_FILE)
_ABANDONED_AFTER_SECONDS = 3600


class CampaignFolder:
    def __init__(self, out: FilePath, notify: Callable[[str], None]) -> None:
        self._out, self._notify = make_folder(out).absolute(), notify
        self._home = self._out / "campaign"
        self._manifest = self._home / "campaign.json"
        self._runs, self._checkpoints = self._home / "runs", self._home / "checkpoints"
        self._refuse_links()
        self._earlier = self._read_manifest()
        for folder in (self._runs, self._checkpoints):
            make_folder(folder)
        for name in REPORT_FILES:
            check_writable(self._out / name)

    def begin(self, jobs: list[Job], options: AuditOptions, reading: ReadOptions, fresh: bool) -> dict[Job, Run]:
        """Note these settings, say what has changed, and return the runs that need not be repeated."""
        settings = asdict(options) | {"reading": " ".join(reading.flags()) or None} | fingerprints.build()
        known = (job for job in jobs if job.fingerprint and not job.unknowable)
        sources = {job.name: job.fingerprint for job in known}
        if fresh:
            for job in jobs:
                self._forget(job)
        else:
            self._notice_changes(settings, sources)
        manifest = {"format_version": FORMAT_VERSION, "settings": settings, "sources": sources}
        write_atomically(self._manifest, json.dumps(manifest, indent=1) + "\n")
        saved = {job: run for job in jobs if (run := self._load(job))}
        if saved:
            self._notify(f"{len(saved)} of {len(jobs)} runs are already saved. --fresh would repeat them.")
        return saved

    def checkpoints(self, jobs: list[Job]) -> dict[Job, Checkpoint]:
        """For the jobs whose values can be had again."""
        if not signing_secret():
            self._notify(f"No checkpoints are kept, since {secret_path()} cannot be written. Set XDG_STATE_HOME.")
            return {}
        points = {job: Checkpoint(self._checkpoints / self._key(job)) for job in jobs if not job.unknowable}
        for job, point in points.items():
            title = job.name if job.seed is None else f"{job.name}, seed {job.seed},"
            if point.load():
                self._notify(f"{title} resumes from its last checkpoint.")
            elif point.path.exists():
                self._notify(f"{title} starts again: its checkpoint is damaged, or was not signed by this user.")
        return points

    def save(self, job: Job, run: Run) -> None:
        """An error is not saved, so that the next attempt tries that run again."""
        changed = job.origin is Origin.FILE and fingerprints.of_file(job.source) != job.fingerprint
        if run.verdict != "error" and not changed:
            Record([run], extra={"job": job.description, "key": self._key(job)}).to_json(self._run_path(job))
            _remove(self._checkpoints / self._key(job))

    def finish(self, jobs: list[Job], record: Record) -> None:
        """Write the report. Then drop what was only good for resuming."""
        record.write_report(self._out)
        complete = all(run.verdict != "error" for run in record.runs if run.subject != "sampler")
        for job in jobs:
            if job.unknowable or (complete and not job.lasts):
                self._forget(job)
        for draft in self._home.rglob(".rng-battery-*.tmp"):  # left by a kill in mid-write
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    draft.unlink()

    def _key(self, job: Job) -> str:
        return job.key(fingerprints.build())

    def _run_path(self, job: Job) -> Path:
        return self._runs / f"{self._key(job)}.json"

    def _forget(self, job: Job) -> None:
        _remove(self._run_path(job))
        _remove(self._checkpoints / self._key(job))

    def _load(self, job: Job) -> Run | None:
        if not self._run_path(job).exists():
            return None
        with suppress(RecordError):
            record = Record.load(self._run_path(job))
            if len(record.runs) == 1 and record.extra.get("key") == self._key(job):
                return record.runs[0]
        self._notify(f"The saved run of {job.name} is damaged, and is repeated.")
        return None

    def _refuse_links(self) -> None:
        """In a folder from elsewhere, a link could turn our writing against any of the user's files."""
        for path in (*(self._out / name for name in REPORT_FILES), self._home, *self._home.rglob("*")):
            if path.is_symlink():
                raise InputError(f"{path} is a link, and a campaign writes through none. Remove it, or change --out.")

    def _read_manifest(self) -> dict[str, Any]:
        if not self._manifest.exists():
            return {}
        with suppress(RecordError):
            match read_json(self._manifest):
                case {"format_version": int(version)} if version > FORMAT_VERSION:
                    raise InputError(
                        f"The campaign in {self._out} has format version {version}, and this release reads up to "
                        f"version {FORMAT_VERSION}. Upgrade rng-battery, or choose another --out."
                    )
                case {"format_version": int(), "settings": dict(), "sources": dict()} as manifest:
                    return manifest
        self._notify(f"{self._manifest} is damaged, and is written anew. The saved runs do not depend on it.")
        return {}

    def _notice_changes(self, settings: dict[str, Any], sources: dict[str, str]) -> None:
        if not self._earlier:
            return
        before = {"reverse_bits": False} | self._earlier["settings"]
        changes = [_change(name, before.get(name), now) for name, now in settings.items() if before.get(name) != now]
        changes += [
            f"{name} has changed" for name, now in sources.items() if self._earlier["sources"].get(name, now) != now
        ]
        if before.get("code") != settings["code"] and any(self._checkpoints.iterdir()):
            changes.append("unfinished runs start again, as a checkpoint holds only for the tests that made it")
        if changes:
            self._notify(
                f"Since the last campaign in this folder, {'; '.join(changes)}. "
                "Saved runs that this affects are kept, but not mixed in."
            )


def _change(name: str, before: object, now: object) -> str:
    if name == "code":
        return "rng-battery's code has changed"
    before, now = ("unset" if value is None else value for value in (before, now))
    return f"{name.replace('_', '-')} has changed from {before} to {now}"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
