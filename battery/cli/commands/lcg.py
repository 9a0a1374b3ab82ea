"""`rng-battery lcg`: the theory of one linear congruential generator."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

import typer

from battery.errors import InputError
from reports.text import aligned

SEARCH_HELP = "In place of --a: spend this long, as in 10s, looking for the best multiplier of full period."
GOOD_MERIT = (
    "The lowest merit is what counts. In dimensions 2 to 8, 0.7 is excellent and the best published are near 0.76; a "
    "multiplier taken at random has about 0.4, and one in a hundred has less than 0.1."
)


def command(
    m: Annotated[str, typer.Option("--m", metavar="N", help="The modulus, up to 2^128. Write 2^31-1 if you like.")],
    a: Annotated[str | None, typer.Option("--a", metavar="N", help="The multiplier.")] = None,
    c: Annotated[str, typer.Option("--c", metavar="N", help="The increment.")] = "0",
    search: Annotated[str | None, typer.Option(metavar="TIME", help=SEARCH_HELP)] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="The first state, and the order of a search.")] = "1",
    max_dim: Annotated[int, typer.Option(metavar="N", help="Test dimensions 2 to this, at most 24.")] = 8,
    json_path: Annotated[
        str | None, typer.Option("--json", metavar="FILE", help="Write the figures as JSON; - for standard output.")
    ] = None,
) -> None:
    """Work out the period and spectral test of an LCG, or search for a good multiplier.

    The generator is x' = (a x + c) mod m. The figures are exact and come from number theory, so nothing is run.
    """
    from battery.quantities import parse_seconds, parse_whole
    from battery.theory.attach import lcg_theory
    from battery.theory.parameters import lcg_parameters
    from battery.theory.spectral import HIGHEST_DIMENSION
    from reports.files import check_writable, write_atomically

    dims = range(2, parse_whole("--max-dim", max_dim, 2, HIGHEST_DIMENSION) + 1)
    if (a is None) == (search is None):
        raise InputError("Give either a multiplier with --a, or a time in which to look for one, as --search 10s.")
    (modulus, multiplier, increment), start = lcg_parameters(m, a or 1, c), parse_whole("The seed", seed)
    searched = {}
    if search is not None:
        from battery.theory.multipliers import search_multipliers

        if json_path not in (None, "-"):
            check_writable(str(json_path))
        found = search_multipliers(modulus, increment, dims, parse_seconds(search), start)
        multiplier, searched = found.best[0].a, {"search": asdict(found)}
    theory = lcg_theory(modulus, multiplier, increment, start, dims) | searched
    if json_path == "-":
        print(json.dumps(theory, indent=2))
        return
    if json_path is not None:
        write_atomically(json_path, json.dumps(theory, indent=2) + "\n")
    print(*(_search_lines(theory["search"], dims) if searched else []), *_lines(theory), "", GOOD_MERIT, sep="\n")


def _search_lines(search: dict[str, Any], dims: range) -> list[str]:
    scope = "all " * search["exhaustive"] + f"{search['tried']:,}"
    table = [("a", "hexadecimal", "lowest", *(f"dim {dim}" for dim in dims))]
    table += [
        (str(each["a"]), hex(each["a"]), *(f"{merit:.4f}" for merit in (each["lowest_merit"], *each["merits"])))
        for each in search["best"]
    ]
    return [
        f"Tried {scope} candidates. Of those with the longest period, these have the best merits:",
        *_aligned(table),
        "",
    ]


def _aligned(table: Sequence[Sequence[str]]) -> list[str]:
    return [f"  {line}" for line in aligned(table, [True] * len(table[0]))]


def _lines(theory: dict[str, Any]) -> list[str]:
    from generators.errors import power_text

    given, period = theory["parameters"], theory["period"]
    lines = [f"x' = ({given['a']} x + {given['c']}) mod {power_text(given['m'])}, from seed {given['seed']}", ""]
    lines += [*theory["summary"], "", f"Period {period['period']}, tail {period['tail']}"]
    lines += ["Hull-Dobell conditions for a period of m:"]
    for condition in period["conditions"]:
        lines.append(
            f"  {'holds' if condition['holds'] else 'fails'}  {condition['statement']} ({condition['reason']})"
        )
    quartered = given["lattice_modulus"] != given["m"]
    lines += ["", f"Spectral test{', on the lattice of m/4 as in Knuth' * quartered}:"]
    table = [("dim", "nu^2", "spacing", "planes", "merit")]
    table += [
        (str(row["dim"]), str(row["nu2"]), f"{row['spacing']:.3g}", str(row["planes"]), f"{row['merit']:.4f}")
        for row in theory["spectral"]
    ]
    vectors = ["vector", *(str(tuple(row["vector"])) for row in theory["spectral"])]
    return lines + [f"{line}  {vector}" for line, vector in zip(_aligned(table), vectors, strict=True)]
