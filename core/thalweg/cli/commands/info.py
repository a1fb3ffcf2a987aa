"""Show how a heightmap is read: its size, heights, holes and place, what was assumed, and the memory to erode it."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from thalweg.cli.flags import add_settings, settings_from
from thalweg.files.options import ReadSettings
from thalweg.files.paths import as_path
from thalweg.files.reading import describe


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=as_path, metavar="FILE", help="A heightmap, an archive, tiles or a result")
    parser.add_argument("--json", action="store_true", help="Print one JSON object, for scripts")
    add_settings(parser, ReadSettings, title="reading the heightmap")


def run(arguments: Namespace) -> int:
    facts = describe(arguments.file, **asdict(settings_from(arguments, ReadSettings())))
    if arguments.json:
        print(json.dumps(facts, indent=2))
    else:
        print(*(f"{label:<12}{text}" for label, text in _lines(facts)), sep="\n")
    return 0


def _lines(facts: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    (rows, cols), holes, memory = facts["shape"], facts["holes"], facts["memory"]
    yield "File", f"{facts['path']} ({facts['format']})"
    yield "Size", "{} x {} cells, {:,.0f} x {:,.0f} m".format(cols, rows, *facts["extent"])
    yield "Cell size", "{:.6g} x {:.6g} m".format(*facts["cell_size"])
    yield "Heights", "{:.6g} to {:.6g} m".format(*facts["heights"])
    yield "Holes", f"{holes:,} cells, {holes / (rows * cols):.1%}" if holes else "none"
    yield "Place", _place(facts["place"])
    yield "Memory", f"about {_size(memory['erode'])} to erode, on top of the program; {_size(memory['free'])} free"
    for index, assumption in enumerate(facts["assumptions"] or ["none"]):
        yield "" if index else "Assumptions", assumption


def _place(place: Mapping[str, Any] | None) -> str:
    if place is None:
        return "none"
    if place["lonlat"]:
        longitude, latitude = place["lonlat"]
        centre = f"{abs(latitude):.4f} {'NS'[latitude < 0]}, {abs(longitude):.4f} {'EW'[longitude < 0]}"
    else:
        centre = "x {:.10g}, y {:.10g}".format(*place["centre"])
    return f"{place['name'] or 'no coordinate system'}, centred on {centre}"


def _size(count: int) -> str:
    return f"{count / 1e9:.1f} GB" if count >= 1e9 else f"{max(count / 1e6, 1):.0f} MB"
