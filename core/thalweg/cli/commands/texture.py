"""Write colour, normals, occlusion and the weights of what covers the land, for a heightmap or a result.

The heights stay as they are. A result keeps its rivers, lakes and layers, unless a flag of the water is given.
"""

from argparse import ArgumentParser, Namespace

from thalweg.cli.flags import add_settings
from thalweg.cli.run_flags import add_files, add_output, add_preset, preset_from, start
from thalweg.settings.controls import controls
from thalweg.settings.look import WaterSettings


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    add_files(parser, "texture")
    add_preset(parser, built_in=True)
    add_settings(parser, WaterSettings, title="the water")
    parser.set_defaults(textures=True)


def run(arguments: Namespace) -> int:
    water = preset_from(arguments, WaterSettings)
    is_chosen = arguments.preset or any(hasattr(arguments, each.name) for each in controls(WaterSettings))
    return start("texture", arguments, water) if is_chosen else start("texture", arguments)
