"""Raise a heightmap's resolution (by default four times), and add only the detail that it lacks."""

from argparse import ArgumentParser, Namespace
from functools import partial

from thalweg.cli.flags import add_settings, settings_from
from thalweg.cli.run_flags import add_files, add_output, add_preset, preset_from, start
from thalweg.farm.runs.refining import starting_look
from thalweg.farm.runs.run import ResolutionSettings
from thalweg.settings.look import ErosionSettings


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    add_preset(parser, built_in=True)
    add_settings(parser, ErosionSettings, title="the look")
    add_settings(parser, ResolutionSettings, title="the grid")
    add_files(parser, "refine")


def run(arguments: Namespace) -> int:
    resolution = settings_from(arguments, ResolutionSettings())
    look = preset_from(arguments, ErosionSettings, partial(starting_look, arguments.height_file))
    return start("refine", arguments, look, resolution)
