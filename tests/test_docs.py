"""The Python examples in the docs run as written."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/auditor-guide.md",
        "docs/claims.md",
        "docs/identify.md",
        "docs/commands.md",
        "docs/entropy.md",
        "docs/architecture.md",
        "docs/textbook.md",
        "docs/mixers.md",
    ],
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    for example in examples:
        exec(example, {"__name__": "__main__"})


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.(?:md|png))[#)]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
