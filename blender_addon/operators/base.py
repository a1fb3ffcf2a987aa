"""What the operators share: errors as messages, and following the engine with the window live."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import bpy
from bpy.types import Context, Event, Object, Operator

from thalweg import Landscape, ThalwegError
from thalweg.limits import BY_BLOCKS
from thalweg.terrain import Array
from thalweg.worker import Job

from .. import covering, engine, preview
from ..scene.guides import close_outlines
from ..scene.objects import find_object, is_guide, remove_object, select_only, terrain_of
from ..scene.survey import WORKING_MODES, editable_terrain, mode_name
from ..ui.drawing import redraw

_SECONDS_BETWEEN_POLLS = 0.04


class TooCoarse(ThalwegError):
    """In the window, this becomes an offer to make a denser mesh."""


def active_terrain(context: Context) -> Object:
    leave_guide(context)
    return editable_terrain(terrain_of(context.active_object))


def leave_guide(context: Context) -> None:
    """End the drawing of a guide. Undo in its Edit Mode would know nothing of changes to the terrain."""
    guide = context.active_object
    if not is_guide(guide) or guide.mode != "EDIT":
        return
    terrain = terrain_of(guide)
    bpy.ops.object.mode_set(mode="OBJECT")
    close_outlines(guide)
    if guide.type == "CURVE" and not guide.data.splines and terrain != guide:
        remove_object(guide)
        select_only(context, terrain)


class Action(Operator):  # type: ignore[misc]
    """An operator that changes the scene, and is one step of undo."""

    bl_options: ClassVar[set[str]] = {"UNDO"}
    keeps_preview: ClassVar[bool] = False

    def act(self, context: Context) -> set[str] | None:
        """Do the work. None means that it is finished."""
        raise NotImplementedError

    @classmethod
    def poll(cls, _context: Context) -> bool:
        cls.poll_message_set("Thalweg is running. Wait, or press Esc")
        return engine.followed() is None

    @property
    def is_interactive(self) -> bool:
        return self.options.is_invoke and not bpy.app.background

    def execute(self, context: Context) -> set[str]:
        if not self.keeps_preview:
            preview.forget()
        return self.guarded(lambda: self.act(context))

    def guarded(self, work: Callable[[], set[str] | None]) -> set[str]:
        try:
            return work() or {"FINISHED"}
        except ThalwegError as error:
            if isinstance(error, TooCoarse) and self.is_interactive:
                bpy.ops.thalweg.densify("INVOKE_DEFAULT", True)
            else:
                self.report({"ERROR"}, str(error))
        except MemoryError:
            cure = f"Use a lower resolution or close other programs. {BY_BLOCKS}"
            self.report({"ERROR"}, f"There is not enough memory. {cure}")
        return {"CANCELLED"}


@dataclass(frozen=True, kw_only=True)
class Run:
    """Its functions hold no reference to Blender's data, which may be gone by the time that they are called."""

    job: Job[Landscape]
    finish: Callable[[Context, Landscape], object]
    show: Callable[[Context, Array], None] | None = None
    """Displays the terrain as it forms."""
    session_uid: int = 0
    """Of the object that the result is for."""


class EngineAction(Action):
    """From a script it blocks; from the window it runs in the background. The scene changes only at the end."""

    def start(self, context: Context) -> Run:
        raise NotImplementedError

    def act(self, context: Context) -> set[str] | None:
        self._run = self.start(context)
        if not self.is_interactive:
            self._run.job.wait()
            self._finish(context)
            return None
        engine.follow(self._run.job)
        self._timer = context.window_manager.event_timer_add(_SECONDS_BETWEEN_POLLS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        is_undo = event.type == "Z" and (event.ctrl or event.oskey)
        if engine.followed() is not self._run.job or (event.value == "PRESS" and (event.type == "ESC" or is_undo)):
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        try:
            if not self._is_ready(context):
                return {"PASS_THROUGH"}
        except BaseException:
            self.cancel(context)
            raise
        self.cancel(context)
        return self.guarded(lambda: self._finish(context))

    def cancel(self, context: Context) -> None:
        """Stop following. Blender also calls this when it loads a file or closes the window."""
        self._run.job.cancel()
        engine.follow(None)
        context.window_manager.event_timer_remove(self._timer)
        _show_status(context, None)
        preview.forget()

    def _is_ready(self, context: Context) -> bool:
        job, terrain = self._run.job, find_object(self._run.session_uid)
        if not job.poll():
            _show_status(context, f"{job.stage}  {job.fraction:.0%}    Esc cancels")
            if self._run.show is not None and (height := job.take_height()) is not None:
                self._run.show(context, height)
            return False
        for found in (terrain, context.active_object if is_guide(context.active_object) else None):
            if found is not None and found.mode not in WORKING_MODES:
                _show_status(context, f"Leave {mode_name(found)} to get the result    Esc cancels")
                return False
        return True

    def _finish(self, context: Context) -> None:
        landscape = self._run.job.result()
        self._run.finish(context, landscape)
        context.window_manager.thalweg_preview = False
        if self.is_interactive:
            covering.follow_in_background()
        else:
            covering.catch_up(self)
        for warning in self._run.job.warnings:
            self.report({"WARNING"}, warning)
        for name, count in Counter(landscape.guides[bridge.guide].name for bridge in landscape.bridges).items():
            bridges = f"{count} bridges" if count > 1 else "a bridge"
            self.report({"INFO"}, f"'{name}' needs {bridges}. The terrain's Bridges curve shows where.")


def _show_status(context: Context, text: str | None) -> None:
    if context.workspace is not None:
        context.workspace.status_text_set(text)
    redraw(context)
