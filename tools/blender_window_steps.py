"""What `blender_window.py` runs inside Blender. Each `yield` lets the window work for that many seconds."""

import os
import shutil
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import bpy
import numpy as np
from mathutils import Euler

Steps: TypeAlias = Iterator[float]

ADDON = "bl_ext.user_default.thalweg"
engine, preview, panels = (import_module(f"{ADDON}.{name}") for name in ("engine", "preview", "ui.panels"))
materials = import_module(f"{ADDON}.scene.ground_material")
_PATIENCE = 240
# Pixels below the top of the sidebar.
_ERODE_BUTTON = 197
_STROKES = {
    "river": ((640, 640), (560, 540), (600, 450), (520, 300)),
    "road": ((260, 440), (450, 470), (650, 430), (820, 500)),
    "lake": ((400, 560), (470, 570), (480, 520), (410, 505), (385, 535)),
}


def window() -> Any:
    return bpy.context.window_manager.windows[0]


def viewport() -> Any:
    return max(window().screen.areas, key=lambda area: area.width * area.height)


def region(kind: str) -> Any:
    return next(found for found in viewport().regions if found.type == kind)


def call(operator: Any, **arguments: Any) -> None:
    """As a button does."""
    with bpy.context.temp_override(window=window(), area=viewport(), region=region("WINDOW")):
        operator("INVOKE_DEFAULT", True, **arguments)


def press(key: str, *, at: tuple[int, int] = (500, 500), **modifiers: bool) -> Steps:
    window().event_simulate("MOUSEMOVE", "NOTHING", x=at[0], y=at[1])
    yield 0.3
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, x=at[0], y=at[1], **modifiers)
    yield 0.3


def until(condition: Callable[[], object]) -> Steps:
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        yield 0.05


def run_to_end() -> Steps:
    yield from until(engine.followed)
    yield from until(lambda: not engine.followed())


def shoot(name: str) -> Steps:
    yield from (0.5, 0.5, 0.5)
    shutil.copy("Xvfb_screen0", f"{name}.xwd")
    print("Reached:", name, flush=True)


def terrain() -> Any:
    return window().view_layer.objects.active


def heights(owner: Any) -> bytes:
    positions = np.empty(3 * len(owner.data.vertices), np.float32)
    owner.data.attributes["position"].data.foreach_get("vector", positions)
    return positions.tobytes()


def shown(owner: Any) -> bytes:
    return heights(owner.evaluated_get(bpy.context.evaluated_depsgraph_get()))


def state() -> tuple[object, ...]:
    return heights(terrain()), bpy.data.objects.keys(), terrain().modifiers.keys()


def is_covered() -> bool:
    image = terrain().active_material.node_tree.nodes["Tint"].image
    return image is not None and image.packed_file and not materials.stale_materials()


def click_erode() -> Steps:
    sidebar = region("UI")
    yield from press("LEFTMOUSE", at=(sidebar.x + sidebar.width // 2, sidebar.y + sidebar.height - _ERODE_BUTTON))


def set_the_stage() -> Steps:
    yield 1.0
    yield from press("ESC")  # the splash screen
    bpy.data.batch_remove(list(bpy.data.objects))
    space = viewport().spaces.active
    space.show_region_ui, space.region_3d.view_distance, space.region_3d.view_location = True, 15.0, (1.2, 0.0, 0.0)
    space.region_3d.view_rotation, space.show_region_toolbar = Euler((1.05, 0.0, 0.35)).to_quaternion(), False
    space.overlay.show_floor = space.overlay.show_axis_x = space.overlay.show_axis_y = space.overlay.show_cursor = False
    yield from (0.5, 0.5)
    assert not engine.warm_up_notice()
    region("UI").active_panel_category = "Thalweg"
    region("UI").tag_redraw()
    yield from until(engine.warm_up_notice)
    yield from shoot("empty")


def add_a_landscape() -> Steps:
    call(bpy.ops.thalweg.generate, size=384, preset="alpine")
    yield from shoot("dialog")
    yield from press("RET")
    yield from until(engine.followed)
    yield from shoot("compiling")
    yield from run_to_end()
    assert bpy.data.objects.keys() == ["Landscape", "Landscape Rivers", "Landscape Water"]
    yield from until(is_covered)
    yield from shoot("generated")


def erode_and_undo() -> Steps:
    before = state()
    yield from click_erode()
    yield from until(lambda: state() != before and not engine.followed())
    yield from press("Z", ctrl=True)
    assert state() == before
    yield from until(is_covered)
    yield from shoot("undone")


def cancel_and_stop() -> Steps:
    before = state()
    call(bpy.ops.thalweg.simulate, steps=10**6)
    yield from until(lambda: terrain().modifiers)
    yield from shoot("running")
    yield from press("ESC")
    assert not engine.followed() and state() == before

    call(bpy.ops.thalweg.simulate, steps=10**6)
    yield from until(lambda: terrain().modifiers and engine.followed().fraction)
    call(bpy.ops.thalweg.stop)
    yield from run_to_end()
    assert state() != before and not terrain().modifiers
    yield from press("Z", ctrl=True)
    assert state() == before


def follow_a_slider() -> Steps:
    before = state()
    bpy.context.window_manager.thalweg_preview = True
    yield from until(preview.is_settled)
    first = shown(terrain())
    terrain().thalweg.look.strength = 0.2
    yield from until(lambda: shown(terrain()) != first)
    yield from shoot("preview")
    bpy.context.window_manager.thalweg_preview = False
    assert state() == before
    call(bpy.ops.thalweg.use_preset, preset="alpine")


def drag(*places: tuple[int, int]) -> Steps:
    path = np.vstack([np.linspace(start, end, 6, dtype=int) for start, end in pairwise(places)]).tolist()
    window().event_simulate("MOUSEMOVE", "NOTHING", x=path[0][0], y=path[0][1])
    yield 0.3
    window().event_simulate("LEFTMOUSE", "PRESS", x=path[0][0], y=path[0][1])
    for x, y in path:
        yield 0.05
        window().event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    window().event_simulate("LEFTMOUSE", "RELEASE", x=path[-1][0], y=path[-1][1])
    yield 0.5


def draw_and_move_guides() -> Steps:
    land, before = terrain(), state()
    bpy.context.window_manager.thalweg_preview = True
    yield from until(preview.is_settled)
    with opened(panels.THALWEG_PT_guides):
        for kind, places in _STROKES.items():
            earlier = shown(land)
            call(bpy.ops.thalweg.add_guide, kind=kind)
            yield from drag(*places)
            yield from until(lambda: shown(land) != earlier and preview.is_settled())  # noqa: B023
            yield from shoot(f"drawing {kind}")
            call(bpy.ops.thalweg.finish_guide)
        earlier = shown(land)
        call(bpy.ops.thalweg.select_guide, name="Lake Guide")
        terrain().location.x += 0.3
        yield from until(lambda: shown(land) != earlier and preview.is_settled())
        call(bpy.ops.thalweg.erode)
        yield from run_to_end()
        assert "road" in land.data.attributes
        yield from shoot("guided")
    yield from press("Z", ctrl=True)
    land = bpy.data.objects["Landscape"]
    assert heights(land) == before[0] and len(bpy.data.objects["Road Guide"].data.splines) == 1
    bpy.data.batch_remove([child for child in land.children if child.name.endswith("Guide")])
    window().view_layer.objects.active = land
    land.select_set(True)


def refine_and_undo() -> Steps:
    terrain().thalweg.mode, terrain().thalweg.levels = "refine", 1
    call(bpy.ops.ed.undo_push)
    before = state()
    call(bpy.ops.thalweg.refine)
    yield from run_to_end()
    assert terrain().name == "Landscape Refined"
    yield from shoot("refined")
    yield from press("Z", ctrl=True)
    assert state() == before
    terrain().thalweg.mode = "erode"


def pose_for_the_docs() -> Steps:
    space = viewport().spaces.active
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.color, sun.rotation_euler = 5.5, (1.0, 0.92, 0.8), (1.05, 0.0, -1.2)
    window().scene.collection.objects.link(sun)
    window().scene.view_settings.view_transform, window().scene.eevee.taa_samples = "Standard", 4
    space.shading.type, space.overlay.show_overlays = "MATERIAL", False
    space.shading.use_scene_lights, space.shading.studiolight_intensity = True, 0.5
    yield from (1.0,) * 3
    yield from until(lambda: not bpy.app.is_job_running("SHADER_COMPILATION"))
    yield from (1.0,) * 3
    yield from shoot("docs")
    space.shading.type, space.overlay.show_overlays = "SOLID", True


def accept_a_denser_mesh() -> Steps:
    bpy.data.batch_remove(list(bpy.data.objects))
    call(bpy.ops.mesh.primitive_grid_add, size=8)
    yield from click_erode()
    yield from shoot("offer")
    yield from press("ESC")
    call(bpy.ops.thalweg.densify, resolution=160)
    yield from press("RET")
    yield from until(lambda: terrain().name == "Grid Dense")


def paint_simulate_and_bake() -> Steps:
    call(bpy.ops.thalweg.paint, map="uplift")
    middle = [vertex.index for vertex in terrain().data.vertices if vertex.co.length < 3]
    terrain().vertex_groups.active.add(middle, 1.0, "REPLACE")
    call(bpy.ops.ed.undo_push)
    before = state()
    call(bpy.ops.thalweg.simulate)
    yield from run_to_end()
    assert state() != before and terrain().mode == "WEIGHT_PAINT"
    yield from shoot("simulated")
    yield from press("Z", ctrl=True)
    assert state() == before
    yield from press("Z", ctrl=True, shift=True)
    call(bpy.ops.object.mode_set, mode="OBJECT")
    call(bpy.ops.thalweg.bake, resolution=512)
    yield from shoot("bake")
    yield from press("RET")
    yield from until(lambda: "Thalweg Displace" in terrain().modifiers)


def erode_tiles_and_apply_a_scale() -> Steps:
    bpy.data.batch_remove(list(bpy.data.objects))
    clouds = bpy.data.textures.new("Clouds", "CLOUDS")
    clouds.noise_scale = 4.0
    for x in (-2.5, 2.5):
        call(bpy.ops.mesh.primitive_plane_add, size=5, location=(x, 0, 0))
        fine, bumps = (terrain().modifiers.new(kind, kind) for kind in ("SUBSURF", "DISPLACE"))
        fine.subdivision_type, fine.levels, fine.render_levels = "SIMPLE", 4, 7
        bumps.texture, bumps.texture_coords, bumps.direction, bumps.strength = clouds, "GLOBAL", "Z", 2.5
    call(bpy.ops.mesh.primitive_cube_add, size=0.3, location=(0, 0, 1))
    terrain().parent = bpy.data.objects["Plane"]
    window().view_layer.objects.active = bpy.data.objects["Plane"]
    call(bpy.ops.object.select_all, action="SELECT")
    before = state()
    yield from click_erode()
    yield from until(lambda: "Plane.001 Eroded" in bpy.data.objects)
    assert bpy.data.objects["Cube"].parent.name == "Plane Eroded"
    yield from press("Z", ctrl=True)
    assert state() == before and bpy.data.objects["Cube"].parent.name == "Plane"
    yield from press("Z", ctrl=True, shift=True)
    terrain().scale.z = 2.0
    call(bpy.ops.object.transform_apply)
    yield from until(lambda: abs(terrain()["thalweg_up"][2] + 0.5) < 1e-3)
    yield from press("Z", ctrl=True)
    assert not any(terrain()["thalweg_up"])
    yield from shoot("tiles")


@contextmanager
def opened(*wanted: type) -> Iterator[None]:
    """Only these of the folded panels. Blender remembers by name which are closed, so copies take their place."""
    for panel in panels.FOLDED:
        bpy.utils.unregister_class(panel)
    copies = [type(f"{panel.__name__}_open", (panel,), {"bl_options": set()}) for panel in wanted]
    register, unregister = bpy.utils.register_classes_factory(copies)
    register()
    yield
    unregister()
    for panel in panels.FOLDED:
        bpy.utils.register_class(panel)


def show_every_panel() -> Steps:
    for start in range(0, len(panels.FOLDED), 3):
        with opened(*panels.FOLDED[start : start + 3]):
            yield from shoot(f"panels {start}")
    viewport().type = "IMAGE_EDITOR"
    space = viewport().spaces.active
    space.image, space.show_region_ui = bpy.data.images.new("Heightmap", 64, 64), True
    yield from (0.5, 0.5)
    region("UI").active_panel_category = "Thalweg"
    region("UI").tag_redraw()
    yield from shoot("image")
    viewport().type = "PREFERENCES"
    bpy.context.preferences.active_section, bpy.context.window_manager.addon_search = "ADDONS", "Thalweg"
    yield 0.5
    call(bpy.ops.preferences.addon_expand, module=ADDON)
    call(bpy.ops.thalweg.check_engine)
    yield from until(lambda: len(engine.findings()) > 1)
    yield from shoot("preferences")


def all_steps() -> Steps:
    try:
        for stage in (
            *(set_the_stage, add_a_landscape, erode_and_undo, cancel_and_stop, follow_a_slider),
            *(pose_for_the_docs, draw_and_move_guides, refine_and_undo, accept_a_denser_mesh, paint_simulate_and_bake),
            *(erode_tiles_and_apply_a_scale, show_every_panel),
        ):
            yield from stage()
    except Exception:
        traceback.print_exc()
        yield from shoot("failure")
        os._exit(1)
    Path("passed").touch()
    bpy.context.preferences.view.use_save_prompt = False
    bpy.ops.wm.quit_blender()


steps = all_steps()
bpy.app.timers.register(lambda: next(steps, None), persistent=True)
