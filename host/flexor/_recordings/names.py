"""Names of channels and motions: how they are compared, and how they survive a spreadsheet."""

import re
import unicodedata

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def spreadsheet_text(text: str) -> str:
    """`text` for a CSV cell, with an apostrophe before what a spreadsheet would calculate."""
    return f"'{text}" if _FORMULA.match(text) else text


def cell_name(cell: str) -> str:
    """The name in a CSV cell. Undoes `spreadsheet_text`."""
    name = unicodedata.normalize("NFC", cell.strip())
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name


def name_key(name: str) -> str:
    """What two spellings of one name have in common: no letter case, and plain spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
