"""The names that a kernel's code loads, against Python's own disassembler."""

import argparse
import dis
from pathlib import Path

import pytest

from generators.compiling.identity import _codes, _operands


@pytest.mark.parametrize("operation", ["LOAD_GLOBAL", "IMPORT_NAME"])
def test_operands_are_those_that_dis_finds(operation):
    many_names = "def f():\n" + "".join(f"    import m{i}; g{i}.a{i}()\n" for i in range(300))
    for source in (many_names, Path(argparse.__file__).read_text()):
        code = compile(source, "", "exec")
        steps = (step for each in _codes(code) for step in dis.get_instructions(each))
        assert _operands(code, operation) == {step.argval for step in steps if step.opname == operation} != set()
