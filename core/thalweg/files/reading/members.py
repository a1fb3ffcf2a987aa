"""Finds the map, or its tiles, among everything else in a folder or an archive."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from thalweg.errors import InputError, some_of
from thalweg.files.options import DecodeSettings, ReadSettings
from thalweg.files.reading.archives import MOST_FILES, Scratch, archive_kind
from thalweg.files.reading.channels import HEIGHT_WORDS
from thalweg.files.reading.formats import format_of, named_format
from thalweg.files.reading.raster import Guess
from thalweg.files.record import RECORD_NAME

# What portals and terrain tools put beside the heights.
_EXTRAS = re.compile(
    r"(?<![a-z])(num|msk|stk|wbm|edm|flm|hem|acm|auxfiles|ql|browse|preview|quicklook|thumb(nail)?s?|hillshade|"
    r"masks?|normals?|normalmap|colou?r|colou?rmap|albedo|diffuse|texture|splat(map)?|readme|legend)(?![a-z])",
    re.I,
)

# Maps made from the heights. Places have such names too, so these count for less.
_DERIVED = re.compile(r"(?<![a-z])(slope|aspect|roughness|curvature|shaded?|flow|wear|deposits?|ao)(?![a-z])", re.I)


@dataclass(frozen=True)
class Member:
    path: Path
    name: str
    """Its path within the folder or archive, as the user knows it."""


@contextmanager
def naming(member: Member) -> Iterator[None]:
    """Put its name before whatever goes wrong with it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{member.name}: {error}") from error


def members_of(path: Path, scratch: Scratch, prefix: str = "", layer: int = 0) -> list[Member]:
    """Every file below a folder or in an archive, with those of the archives among them."""
    if not path.is_dir() and (kind := archive_kind(path)):
        path, layer = scratch.unpack(path, kind, layer + 1), layer + 1
    members = []
    for file in _files_below(path):
        member = Member(file, prefix + file.relative_to(path).as_posix())
        inner = archive_kind(file)
        if inner is None:
            members.append(member)
            continue
        is_many = inner == "zip" or (inner == "tar" and not layer)
        with naming(member):
            inside = f"{member.name}/" if is_many else member.name.removesuffix(file.name)
            members += members_of(file, scratch, inside, layer)
    return members


def choose_members(members: list[Member], settings: DecodeSettings, notes: list[str]) -> list[Member]:
    """One file, the record of one result, or files that should be tiles."""
    if pattern := settings.member.replace("\\", "/").lower():
        matches = [member for member in members if _matches(member.name.lower(), pattern)]
        if not matches:
            raise several_maps(_maps(members) or members, settings, f"Nothing in it is named {settings.member}")
        return _maps(matches) or matches[:1]
    records = [member for member in members if member.path.name == RECORD_NAME]
    results = {record.path.parent for record in records}
    maps = _maps([member for member in members if member.path.parent not in results]) or records
    if not maps and len(members) == 1:
        return members  # which can say what is wrong with it
    if not maps:
        raise InputError("It is not a result, and holds no heightmap that Thalweg knows. Name a heightmap.")
    if maps is records and len(records) > 1:
        raise several_maps(records, settings, "It holds several results")
    chosen = maps
    if isinstance(settings, ReadSettings):
        chosen = _preferring(chosen, lambda member: not _EXTRAS.search(member.name))
        chosen = _preferring(
            chosen, lambda member: HEIGHT_WORDS.search(member.path.name) or member.path.suffix == ".hgt"
        )
        chosen = _preferring(chosen, lambda member: not _DERIVED.search(member.path.name))
    chosen = _preferring(chosen, lambda member: not ((known := format_of(member.path)) and known.is_picture))
    if left_out := [member for member in maps if member not in chosen]:
        flag = f"{settings.flag_prefix}member"
        notes.append(Guess(f"Took {listed(chosen)} and left out {listed(left_out)}; {flag} takes others"))
    return chosen


def several_maps(members: list[Member], settings: DecodeSettings, fault: str) -> InputError:
    flag = f"{settings.flag_prefix}member"
    return InputError(f"{fault}. Give {flag} a name, or a pattern with *, for some of: {listed(members, 8)}.")


def listed(members: list[Member], most: int = 3) -> str:
    return some_of([member.name for member in members], most)


def _files_below(folder: Path) -> list[Path]:
    files: list[Path] = []
    for count, (parent, folders, names) in enumerate(os.walk(folder)):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        files += [path for name in names if not name.startswith(".") and (path := Path(parent, name)).is_file()]
        if max(len(files), count) > MOST_FILES:
            raise InputError(f"It holds more than {MOST_FILES:,} files. Name a heightmap, or a folder with only tiles.")
    return sorted(files)


def _matches(name: str, pattern: str) -> bool:
    return any(text == pattern or fnmatchcase(text, pattern) for text in (name, PurePosixPath(name).name))


def _maps(members: list[Member]) -> list[Member]:
    """A damaged tile counts too, so that it is reported and does not become a hole."""
    return [
        member
        for member in members
        if format_of(member.path) or ((promised := named_format(member.path)) and promised.name != "Idrisi")
    ]


def _preferring(members: list[Member], test: Callable[[Member], object]) -> list[Member]:
    return [member for member in members if test(member)] or members
