"""What each suite finds in generators written by others, piped in with no name or parameters.

The generators ship with SmokeRand. `peer_detection.csv` holds what three other batteries find in them.
"""

import argparse
import csv
import shutil
from collections.abc import Iterator
from pathlib import Path

import battery
from benchmarks.measuring import print_table
from reports import Run

PEER_RESULTS = Path(__file__).with_name("peer_detection.csv")


def add_smokerand_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--smokerand", default=shutil.which("smokerand"), help="SmokeRand's program")
    parser.add_argument("--plugins", type=Path, help="its generators; by default the folder `generators` beside it")


def stream_command(arguments: argparse.Namespace, generator: str) -> list[str]:
    plugins = arguments.plugins or Path(arguments.smokerand).with_name("generators")
    return [arguments.smokerand, "stdout", str(plugins / f"{generator}.so"), "--seed=a"]


def peer_results() -> list[dict[str, str]]:
    with PEER_RESULTS.open() as file:
        return list(csv.DictReader(file))


def rejecting_families(run: Run) -> list[str]:
    failed = sorted((result for result in run.results if result.status == "fail"), key=lambda result: result.log10_p)
    return list(dict.fromkeys(result.family for result in failed))


def rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    for peer in peer_results():
        command = stream_command(arguments, peer["generator"])
        quick, standard = (
            battery.audit(suite=suite, command=command, format=f"u{peer['bits']}") for suite in ("quick", "standard")
        )
        families = rejecting_families(standard)
        practrand = peer["practrand_fails_at_log2_bytes"]
        yield [
            peer["generator"] + ("" if peer["flawed"] == "yes" else " (sound)"),
            *(
                "fail" if int(peer[column]) else "pass"
                for column in ("smallcrush_failures", "smokerand_express_failures")
            ),
            f"fail at 2^{practrand}" if practrand else "pass",
            quick.verdict,
            standard.verdict,
            ", ".join(families[:2]) + (f" and {len(families) - 2} more" if len(families) > 2 else ""),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_smokerand_arguments(parser)
    arguments = parser.parse_args()
    if not arguments.smokerand:
        print("Skipped: SmokeRand is not on the path; pass --smokerand.")
        return
    headers = ["Generator", "SmallCrush", "express", "PractRand, 1 GiB", "`quick`", "`standard`", "Found by"]
    print_table(headers, rows(arguments))


if __name__ == "__main__":
    main()
