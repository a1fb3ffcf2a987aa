"""Has the engine cover the land again whenever a material's landscape, climate or sliders change."""

from dataclasses import dataclass
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Material, Object, Operator, Scene

from thalweg import Landscape, Textures, ThalwegError
from thalweg.worker import Job

from . import engine
from .scene.ground_material import (
    is_current,
    landscape_of,
    order_of,
    settings_for,
    show_textures,
    stale_materials,
)
from .scene.kept_landscape import kept_landscape, kept_scale
from .scene.objects import ROLE, SCATTER
from .scene.scatter import feed_scatter

_SECONDS_BETWEEN_POLLS = 0.1


@dataclass(frozen=True)
class _Task:
    order: str
    landscape: Landscape
    job: Job[Textures]


@dataclass
class _State:
    task: _Task | None = None
    failed: str = ""
    """The order that could not be met. It is not tried again by itself."""
    message: str = ""


_state = _State()


def message() -> str:
    return "Covering the land…" if _state.task is not None else _state.message


def textures_for(terrain: Object, landscape: Landscape) -> Job[Textures] | None:
    """How our material would cover this landscape, if the terrain wears it."""
    return _start(terrain.active_material, landscape, "").job if is_current(terrain.active_material) else None


def catch_up(operator: Operator | None = None) -> None:
    """Wait for every material. A failure is only a warning, since the terrain itself is whole."""
    _state.message = _state.failed = ""
    for material in stale_materials():
        try:
            _finish(material, _start_kept(material))
        except (ThalwegError, MemoryError) as error:
            _give_up(material, error)
            if operator is not None:
                operator.report({"WARNING"}, _state.message)


def follow_in_background() -> None:
    if not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick, persistent=True)


def _start(material: Material, landscape: Landscape, order: str) -> _Task:
    return _Task(order, landscape, engine.worker().texture(landscape, settings_for(material, landscape)))


def _start_kept(material: Material) -> _Task:
    return _start(material, kept_landscape(landscape_of(material)), order_of(material))


def _finish(material: Material, task: _Task) -> None:
    for image in show_textures(material, task.landscape, task.job.wait(), kept_scale(landscape_of(material))):
        image.pack()
    _feed_scatters()
    _state.message = ""


def _give_up(material: Material, error: Exception) -> None:
    _state.failed, _state.message = order_of(material), f"'{material.name}' could not be updated. {error}"


def _feed_scatters() -> None:
    for part in bpy.data.objects:
        if part.get(ROLE) == SCATTER and part.parent is not None and part.parent.type == "MESH":
            feed_scatter(part.parent)


def _waiting() -> list[Material]:
    return [material for material in stale_materials() if order_of(material) != _state.failed]


def _tick() -> float | None:
    """A result is dropped if its slider has moved on."""
    task, waiting = _state.task, _waiting()
    if (task is not None and not task.job.poll()) or bpy.app.is_job_running("RENDER"):
        return _SECONDS_BETWEEN_POLLS
    _state.task = None
    if not waiting:
        return None
    material = waiting[0]
    try:
        if task is not None and task.order == order_of(material):
            _finish(material, task)
        else:
            _state.task = _start_kept(material)
    except (ThalwegError, MemoryError) as error:
        _give_up(material, error)
    return _SECONDS_BETWEEN_POLLS


@persistent  # type: ignore[untyped-decorator]
def _after_update(_scene: Scene, graph: Depsgraph) -> None:
    if graph.mode == "VIEWPORT" and graph.id_type_updated("MATERIAL"):
        _feed_scatters()
        _after_jump()


@persistent  # type: ignore[untyped-decorator]
def _after_jump(*_arguments: Any) -> None:
    """With no window there are no timers, and a script may render next."""
    if not _waiting():
        return
    if bpy.app.background:
        catch_up()
    else:
        follow_in_background()


@persistent  # type: ignore[untyped-decorator]
def _before_save(*_arguments: Any) -> None:
    """The file may be rendered where the add-on is not installed."""
    if _waiting() and engine.followed() is None:
        catch_up()


_HANDLERS = {"depsgraph_update_post": _after_update, "save_pre": _before_save} | dict.fromkeys(
    ("undo_post", "redo_post", "load_post"), _after_jump
)


def attach() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(handler)


def detach() -> None:
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    _state.task = None
