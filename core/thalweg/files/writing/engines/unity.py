"""Unity's Terrain, and its Terrain Toolbox."""

import math

from thalweg.files.writing.engines.engine import Engine, Heights, Shape

_POWERS = (5, 12)


class Unity(Engine):
    title = "Unity"
    formats = ("raw", "r16")
    south_first = True

    def fit_tile(self, rows: float, cols: float, _: float) -> Shape:
        side = 2 ** min(max(round(math.log2(max(rows, cols))), _POWERS[0]), _POWERS[1])
        return side, side

    def tile_name(self) -> str:
        """The Toolbox sorts names as text, so their numbers are all as long."""
        digits = 1 if self.plain_tiles else len(str(max(self.tiles) - 1))
        return f"{{name}}_{{x:0{digits}}}_{{y:0{digits}}}"

    def numbers(self, heights: Heights) -> dict[str, str]:
        (rows, cols), (dx, dy) = heights.files[0].shape, heights.cell_size
        across, down = self.tiles
        whole = f"Total Terrain Width {dx * (cols - 1) * across:.7g}, Length {dy * (rows - 1) * down:.7g}"
        toolbox = {"Terrain Toolbox": f"{whole}, Tiles X {across}, Z {down}, import mode Batch"}
        return {
            "Depth": "Bit 16",
            "Resolution": str(cols),
            "Byte Order": "Windows",
            "Flip Vertically": "off",
            "Terrain Size": f"X {dx * (cols - 1):.7g}, Y {heights.high - heights.low:.7g}, Z {dy * (rows - 1):.7g}",
            "Position": f"Y {heights.low:.7g}",
        } | (self.separate_tiles(heights) | toolbox if across * down > 1 else {})

    def texture_numbers(self) -> dict[str, str]:
        return {"Splat maps": "sRGB off, Read/Write on, no compression; Control Texture Resolution is their size"}
