"""The live preview: a small erosion that follows the sliders and guides. It changes nothing that is saved."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.props import BoolProperty
from bpy.types import Context, Object, WindowManager

from thalweg import ErosionSettings, Landscape, Terrain, Textures, ThalwegError
from thalweg.resampling import resample, scaled_shape
from thalweg.terrain import Array
from thalweg.worker import Job

from . import covering, engine
from .controls import read_values
from .geometry.frame import Frame
from .properties import chosen_paints
from .scene import stand_in
from .scene.guides import read_guides
from .scene.objects import find_objects, terrain_of
from .scene.survey import editable_terrain, selected_beside, survey
from .settings import EROSION_PAINTS, LOOK
from .ui.drawing import redraw

SIDE = 256
_SECONDS_WHEN_BUSY, _SECONDS_WHEN_IDLE = 0.01, 0.03


@dataclass(frozen=True)
class _Miniature:
    tiles: list[int]
    space: Array
    frame: Frame
    terrain: Terrain
    maps: dict[str, Any]


@dataclass
class _State:
    subject: object = None
    """Stands for the terrain and its paints. When it changes, they are read again."""
    miniature: _Miniature | None = None
    look: ErosionSettings | None = None
    guides: object = None
    job: Job[Landscape] | None = None
    covers: tuple[Landscape, Job[Textures]] | None = None
    """The landscape that is shown, while its material waits for textures."""
    message: str = ""


_state = _State()


def message() -> str:
    """What the artist should know: why there is no preview, or that the engine is compiling."""
    return _state.message


def is_shaped() -> bool:
    """Whether the ground and water show the settings as they were at the last `update`."""
    return _state.look is not None and _state.job is None


def is_settled() -> bool:
    """Whether the material does too."""
    return is_shaped() and _state.covers is None


def forget() -> None:
    """Take the preview down. If it is still turned on, it comes back with the terrain read afresh."""
    global _state
    if _state.job is not None:
        _state.job.cancel()
    if _state.covers is not None:
        _state.covers[1].cancel()
    _state = _State()
    stand_in.clear()


def update(context: Context) -> None:
    """A job that is under way is left to finish, so that the picture keeps moving while a slider is dragged.

    The covers take as long again as the shape, so they follow once the slider rests.
    """
    terrain, before = terrain_of(context.view_layer.objects.active), _state.message
    subject = _subject(context, terrain)
    if subject != _state.subject:
        forget()
        _state.subject = subject
    try:
        if terrain is not None and subject is not None:
            _advance(context, terrain)
    except ThalwegError as error:
        _state.message = str(error)
    if _state.message != before:
        redraw(context)


def _subject(context: Context, terrain: Object | None) -> object:
    """None while the artist paints or edits: they need to see the real mesh."""
    if terrain is None or terrain.mode != "OBJECT" or engine.followed() is not None:
        return None
    if terrain.thalweg.mode == "refine":  # its detail is finer than a preview
        return None
    paints = chosen_paints(terrain, EROSION_PAINTS)
    shape = np.round(terrain.matrix_world.to_scale(), 4).tolist()
    selected = {found.session_uid for found in selected_beside(context, terrain)}
    # Set Origin moves it.
    corner = terrain.data.vertices[0].co[:] if terrain.type == "MESH" and terrain.data.vertices else None
    return (
        terrain.session_uid,
        selected,
        shape,
        corner,
        {role: getattr(paint, "name", paint) for role, paint in paints.items()},
    )


def _advance(context: Context, terrain: Object) -> None:
    if _state.miniature is None:
        if _state.message:
            return
        _state.miniature = _miniature(context, editable_terrain(terrain))
    small, job, landscape = _state.miniature, _state.job, None
    if _state.covers is not None and _state.covers[1].poll():
        (covered, textures), _state.covers = _state.covers, None
        for tile in find_objects(small.tiles[:1]):
            stand_in.show_covers(tile, small.frame, covered, textures.result())
    if job is not None:
        if not job.poll():
            _state.message = job.notices[-1] if job.notices else engine.warm_up_notice()
            return
        _state.job, _state.message = None, ""
        landscape = job.result()
    if not (tiles := find_objects(small.tiles)):
        return
    # Left unset if a guide is refused, so that mending it starts a run.
    earlier, _state.guides = (_state.look, _state.guides), None
    drawn = read_guides(context, small.frame, np.array(tiles[0].matrix_world) @ small.space)
    _state.look, _state.guides = ErosionSettings(**read_values(terrain.thalweg.look, LOOK)), drawn.fingerprint()
    if (_state.look, _state.guides) != earlier:
        _state.job = engine.worker().erode(
            small.terrain, _state.look, guides=drawn.guides, backend=engine.backend(), **small.maps
        )
    if landscape is not None:
        if _state.job is None and (wanted := covering.textures_for(tiles[0], landscape)) is not None:
            _state.covers = landscape, wanted
        stand_in.show_landscape(context, tiles, small.frame, landscape, small.space)


def _miniature(context: Context, terrain: Object) -> _Miniature:
    beside = {other: chosen_paints(other, EROSION_PAINTS) for other in selected_beside(context, terrain)}
    found = survey(context, terrain, chosen_paints(terrain, EROSION_PAINTS), from_start=True, beside=beside)
    frame = replace(found.frame, shape=scaled_shape(found.frame.shape, min(SIDE, max(found.frame.shape))))
    maps = {role: resample(values, frame.shape, corners=True) for role, values in found.maps.items()}
    small = Terrain(resample(found.height, frame.shape, corners=True), cell_size=frame.cell_size)
    return _Miniature([tile.session_uid for tile in found.tiles], found.tiles[0].space, frame, small, maps)


def _tick() -> float | None:
    if not bpy.context.window_manager.thalweg_preview:
        return None
    update(bpy.context)
    return _SECONDS_WHEN_IDLE if _state.job is None and _state.covers is None else _SECONDS_WHEN_BUSY


def _toggled(manager: WindowManager, _context: Context) -> None:
    if engine.followed() is None:
        forget()
    if manager.thalweg_preview and not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick)


def _take_down(*_arguments: object) -> None:
    forget()


def _abandon_run(*_arguments: object) -> None:
    engine.follow(None)


def _turn_off(*_arguments: object) -> None:
    bpy.context.window_manager.thalweg_preview = False
    forget()


_HANDLERS = (
    ("save_pre", _take_down),
    ("undo_post", _take_down),
    ("redo_post", _take_down),
    ("undo_pre", _abandon_run),
    ("redo_pre", _abandon_run),
    ("load_post", _turn_off),
)


def attach() -> None:
    bpy.types.WindowManager.thalweg_preview = BoolProperty(
        name="Live Preview",
        description="Show a quick, low-resolution erosion that follows the sliders and guides. The mesh is not changed",
        update=_toggled,
    )
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).append(persistent(handler))


def detach() -> None:
    for event, handler in _HANDLERS:
        getattr(bpy.app.handlers, event).remove(handler)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if hasattr(bpy.data, "objects"):  # Blender withholds its data while it reloads add-ons
        bpy.context.window_manager.thalweg_preview = False
        forget()
    del bpy.types.WindowManager.thalweg_preview
