"""A table of numbers from text, as surveyors' programs and spreadsheets write it."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from thalweg.errors import InputError
from thalweg.files.text import read_text
from thalweg.terrain import Array

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?(nan|inf)", re.I)
_BLANK = re.compile(r"(?<![^\s,;|])(n/?a|null|none|nodata|#n/a)(?![^\s,;|])", re.I)
_COMMENT = re.compile(r"^[ \t]*(#(?!N/A)|//|%|!).*", re.M)
_EMPTY_ROW = re.compile(r"^[ \t,;|]+$", re.M)
_DECIMAL_COMMA_ROW = re.compile(r"\s*([-+]?\d+(,\d+)?([eE][-+]?\d+)?(\s+|$)){3,}")
_WITH_COMMA = re.compile(r"(?<![^\s;|])[^\s;|,]*,[^\s;|]*")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_QUOTED_THOUSANDS = re.compile(r'"-?\d{1,3}(,\d{3})+\.\d+"')
_MEANT_AS_NUMBER = re.compile(r"[-+]?\.?\d.*|[-+]?(nan|inf)", re.I)
_UNIT = re.compile(r"[(\[]?(deg\w*|°|m|met(er|re)s?|ft|feet|utc|)[)\]]?", re.I)
_PLAIN = str.maketrans({"−": "-", '"': None, "'": None, "\ufeff": None})
_LONGEST_PREAMBLE = 200


@dataclass(frozen=True)
class Table:
    names: list[str]
    """Of the columns, if a line above them gives one for each."""
    numbers: Array
    """A row for each line. A blank is NaN."""


def read_table(path: Path) -> Table:
    text = unicodedata.normalize("NFKC", read_text(path, legacy=True))
    text = _QUOTED_THOUSANDS.sub(lambda match: match[0].replace(",", ""), text)
    if quoted_commas := re.search(r'"-?\d+,\d+",|,"-?\d+,\d+"', text[:1_000_000]):
        text = re.sub(r'"[^"\n]*"|,', lambda match: ";" if match[0] == "," else match[0], text)
    *preamble, rest = text.translate(_PLAIN).split("\n", _LONGEST_PREAMBLE)
    lines = preamble or [rest]
    skipped = next((index for index, line in enumerate(lines) if is_row(line)), None)
    if skipped is None:
        raise InputError("It has no line of three or more numbers. Give x, y and the height on each line.")
    if _has_labels(lines[skipped]) and not all(map(_has_labels, filter(is_row, lines[skipped : skipped + 9]))):
        skipped += next(i for i, line in enumerate(lines[skipped:]) if is_row(line) and not _has_labels(line))
    if skipped and _is_mistyped_row(lines[skipped - 1], lines[skipped]):
        skipped -= 1
    body = "\n".join([*preamble[skipped:], rest])
    separator = ";" if quoted_commas else _separator(lines[skipped:])
    body = _with_plain_numbers(body, separator, skipped)
    numbers = _parsed(body, separator, skipped)
    titles = (_fields(line.lstrip("#/%! "), separator) for line in reversed(lines[:skipped]))
    names, *above = [fields for fields in titles if len(fields) == numbers.shape[1] and any(fields)] or [[]]
    if above and all(_UNIT.fullmatch(name) for name in names):
        names = [f"{name} ({unit})" if unit else name for name, unit in zip(above[0], names, strict=True)]
    filled = np.flatnonzero(~np.isnan(numbers).all(axis=0))
    width = filled[-1] + 1 if filled.size else 0  # lines often end with a separator
    return Table(names[:width], numbers[:, :width])


def is_row(line: str) -> bool:
    """Whether it is three or more numbers, with fewer labels among them, or two numbers and a blank."""
    if _COMMENT.match(line):
        return False
    words = [word for word in re.split(r"[\s,;|]+", _BLANK.sub("nan", line.translate(_PLAIN))) if word]
    count = sum(bool(_NUMBER.fullmatch(word)) for word in words)
    has_blanks = count == len(words) == 2 and len(re.findall(r"[,;|\t]", line)) > 1
    return count > max(2, len(words) - count) or has_blanks


def _has_labels(line: str) -> bool:
    """As a title has, or a point with a name or a class."""
    return not all(_NUMBER.fullmatch(word) for word in re.findall(r"[^\s,;|]+", _BLANK.sub("nan", line)))


def _is_mistyped_row(line: str, row: str) -> bool:
    """Taken for a title, it would be lost without a word."""
    words, numbers = (re.findall(r"[^\s,;|]+", text) for text in (line, row))
    return len(words) == len(numbers) and all(_MEANT_AS_NUMBER.fullmatch(word) for word in words)


def _separator(lines: list[str]) -> str | None:
    """None is any white space."""
    rows = [line for line in lines if is_row(line)]
    for separator in ";|":
        if separator in rows[0]:
            return separator
    if rows[0].count("\t") > 1 and not any(re.search(r"\t\t+\S+\t\t|\d +[-\d]|,\t", row) for row in rows):
        return "\t"
    return "," if "," in rows[0] and not _DECIMAL_COMMA_ROW.fullmatch(rows[0]) else None


def _fields(line: str, separator: str | None) -> list[str]:
    if separator is None:  # a unit in brackets belongs to the name before it
        line = re.sub(r"\s+(?=[(\[])", "", line)
    return [field.strip() for field in line.split(separator)]


def _with_plain_numbers(body: str, separator: str | None, skipped: int) -> str:
    if re.search(r"[^\d\s.,;|eE+-]", body):
        body = _BLANK.sub("nan", _COMMENT.sub("", body))
    if separator != "," and "," in body:
        require_clear_commas(enumerate(body.split("\n"), skipped + 1))
        body = body.replace(",", ".")
    if separator is not None:
        mark = re.escape(separator)
        body = re.sub(rf"(?m)^ *(?={mark})|(?<={mark}) *(?={mark}|$)", "nan", _EMPTY_ROW.sub("", body))
    return body


def require_clear_commas(lines: Iterable[tuple[int, str]]) -> None:
    """A comma is a decimal one, unless every comma could as well mark thousands. Lines come with their numbers."""
    words = ((number, word) for number, line in lines if "," in line for word in _WITH_COMMA.findall(line))
    number, first = next(words, (0, ""))
    if _GROUPED.fullmatch(first) and all(_GROUPED.fullmatch(word) for _, word in words):
        raise InputError(
            f"The comma of {first} on line {number} could mark decimals or thousands. "
            "Save it with decimal points and no commas in its numbers."
        )


def _parsed(body: str, separator: str | None, skipped: int) -> Array:
    lines = body.split("\n")
    first = _fields(lines[0], separator)
    labels = [column for column, field in enumerate(first) if not _MEANT_AS_NUMBER.fullmatch(field)]
    blanks: Any = dict.fromkeys(labels, lambda _: np.nan) or None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of empty lines
            return np.loadtxt(lines, delimiter=separator, comments=None, converters=blanks, ndmin=2)
    except ValueError as error:
        rows = ((number, _fields(line, separator)) for number, line in enumerate(lines, skipped + 1) if line.strip())
        width = len(first)
        for number, fields in rows:
            numeric = (field for column, field in enumerate(fields) if column not in labels)
            if word := next((field for field in numeric if not _NUMBER.fullmatch(field)), None):
                raise InputError(f"Line {number} holds {word[:40]!r}, which is not a number. Correct it.") from error
            if len(fields) != width:
                raise InputError(
                    f"Line {number} has {len(fields)} values, and line {skipped + 1} has {width}. Correct or remove it."
                ) from error
        raise InputError("It is not a table of numbers. Give x, y and the height on each line.") from error
