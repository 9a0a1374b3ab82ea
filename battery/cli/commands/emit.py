"""`rng-battery emit`: a generator's output, for a file or another program."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from battery.cli import options
from battery.cli.standard_streams import OutputError
from battery.errors import InputError

NAME_HELP = "A registered generator, 'lcg(m=256, a=137, c=123)', file.py:object, my_rng.c:next or lib.so:next."
_BLOCK = 1 << 16

Format = Literal["packed", "u8", "u16", "u32", "u64", "f32", "f64", "text", "float", "hex"]


def command(
    name: Annotated[str, typer.Argument(help=NAME_HELP)],
    seed: Annotated[str | None, typer.Option(metavar="N", help="The seed.  [default: 1]")] = None,
    count: Annotated[
        str | None, typer.Option(metavar="N", help="How many values, such as 1000, 1e9 or 2^30.  [default: no end]")
    ] = None,
    format: Annotated[
        Format,
        typer.Option(
            help="packed: the bits of the declared range, with no gaps, in 32-bit words (64-bit for a wider "
            "generator), as dieharder and PractRand expect. "
            "u8 to u64: the generator's own integers. f32, f64: floats in [0, 1). "
            "text, hex, float: one number on each line."
        ),
    ] = "packed",
    byte_order: Annotated[Literal["little", "big"], typer.Option(help="Of the binary formats.")] = "little",
    bits: Annotated[int | None, typer.Option(metavar="N", help="The width of a generator in C or a library.")] = None,
    state_words: options.StateWords = None,
    init: options.Init = None,
) -> None:
    """Write a generator's output to standard output.

    For example: rng-battery emit randu | dieharder -g 200 -a
    """
    import generators
    from battery.data.options import ReadOptions
    from battery.sources.native_options import check_native_options, with_native_options
    from battery.sources.seeds import seed_has_no_effect
    from generators.encoding import TEXT_FORMATS, encoder, unused_values_note
    from generators.errors import checked_integer
    from generators.specs import parse_integer

    check_native_options([name], state_words, init)
    name, unused = with_native_options(name, ReadOptions(bits=bits), state_words, init)
    if unused.bits:
        raise InputError(f"--bits is for a generator in C or in a library; {name} states its own range.")
    out = sys.stdout.buffer
    try:
        with contextlib.redirect_stdout(sys.stderr):  # what a user's generator prints must not enter the stream
            generator = generators.create(_spec(name), None if seed is None else parse_integer(seed))
            if seed is not None and generator.seed is None and generator.name != "os":
                raise InputError(seed_has_no_effect(generator.name, getattr(generator, "notes", [])[:1]))
            left = None if count is None else checked_integer("--count", parse_integer(count), 0)
            encode = encoder(generator, format, byte_order)
            if format not in TEXT_FORMATS and out.isatty():
                raise InputError("This would write binary data to the terminal. Pipe it, or use --format text.")
            if sys.stderr.isatty() and (note := unused_values_note(generator, format)):
                print(f"Note: {note}", file=sys.stderr)
            while left is None or left > 0:
                size = _BLOCK if left is None else min(left, _BLOCK)
                out.write(encode(size))
                left = None if left is None else left - size
            out.flush()
    except generators.GeneratorError as error:
        raise InputError(str(error)) from error
    except OutputError as error:
        if not error.reader_left:  # which is how an endless run ends
            raise InputError(f"Cannot write the output: {error.cause}. Send it elsewhere, or lower --count.") from error


def _spec(name: str) -> str:
    """`name` itself, or for file.py:object the name under which that object is registered."""
    path, separator, attribute = name.rpartition(".py:")
    if not separator:
        return name
    from battery.sources.objects import load_object
    from generators.registry import name_of

    if registered := name_of(load_object(Path(f"{path}.py").expanduser(), attribute)):
        return registered
    raise InputError(f"{name} declares no range. Decorate it, as in @generators.register('my-rng', bits=32).")
