"""A list as a language prints it: Python's, NumPy's, R's, a JSON array or a C initialiser."""

import re

from battery.data.options import ReadOptions
from battery.sources.syntax.fields import SPELLING, Fields, usual_length
from battery.sources.syntax.lines import BODY_ROWS, Sample
from battery.sources.syntax.rewriting import rewritten
from battery.sources.syntax.splitting import WHOLE_LINE

_LIST = re.compile(r"(?P<assignment>[\w. \[\]]+(=|<-)\s*)?([\w.]*[\[({]\s*)+([-+.'\"]*\d|np\.|(?i:true|false)\b|$)")
_R_LABEL = re.compile(r"\[1\]\s+\S")
_XXD_LENGTH = re.compile(rb"unsigned int \w+_len = \d+;")


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    lines = sample.rows(WHOLE_LINE)
    for index, row in enumerate(lines[:BODY_ROWS]):
        following = lines[index + 1][0] if index + 1 < len(lines) else "["
        # A heading such as U(0,1) closes its brackets, and has bare numbers under it.
        is_heading = len(re.findall(r"[\[({]", row[0])) == len(re.findall(r"[\])}]", row[0])) and len(row[0]) < 30
        if (printed := _LIST.match(row[0])) and not (is_heading and re.match(r"[-+.\d]", following)):
            break
        if re.match(r"[-+.]?\d", row[0]):
            return None
    else:
        return None
    sample.refuse_columns(options)
    words = [each for each in sample.rows(None) if each.line >= row.line][:BODY_ROWS]
    cells = [word for each in words for word in each.cells]
    channel = sample.from_line(row.line)
    if printed["assignment"]:
        channel.read(sample.column_after(row.line, rb"=|<-"))
        cells = cells[len(re.findall(r"[\w.]+|=|<-", printed["assignment"])) :]
    if row[0].startswith("unsigned char"):
        channel = rewritten(channel, lambda _, line: _XXD_LENGTH.sub(b"", line))
    notes = [f"Read as a printed list of {SPELLING}.", *sample.header_note(lines[:index])]
    labels = bool(_R_LABEL.match(row[0]))
    cells = [cell for cell in cells if not (labels and cell.startswith("["))]
    return Fields(
        channel,
        cells,
        notes,
        {"format": "list"},
        row.line,
        labels=labels,
        row=inner_length(sample),
        is_bracketed=row[0].startswith("[") and not labels,
    )


def inner_length(sample: Sample) -> int:
    """How many values each inner list has, if there are several such lists and they are alike."""
    text = re.sub(rb"np\.\w+\(([^()]*)\)", rb"\1", sample.start)
    inner = re.findall(rb"[\[({]([^\[\](){}]+)[\])}]", text)[:BODY_ROWS]
    return usual_length(len(each.replace(b",", b" ").split()) for each in inner)
