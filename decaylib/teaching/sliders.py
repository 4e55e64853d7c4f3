"""Show a scene with live controls, or as a picture where nobody can move them."""

from __future__ import annotations

import base64
import html
import io
from typing import Any

import ipywidgets as widgets
import matplotlib as mpl
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from decaylib import style
from decaylib.errors import InputError
from decaylib.teaching.scenes import SCENES, Options, Range, Scene

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def slider(name: str) -> None:
    """Show a picture that is solved and drawn again whenever one of its controls moves.

    ``name`` is ``order size``, ``stock curve``, ``profit surface``, ``shelf split``,
    ``wholesale price`` or ``bargaining power``. In a batch run (papermill, nbval) only the
    picture at the starting position is shown, and no widget is made.
    """
    if name not in SCENES:
        raise InputError(f"there is no slider {name!r}; there are {', '.join(map(repr, SCENES))}")
    scene = SCENES[name]
    picture, caption = render(scene, scene.start)
    still = {"image/png": base64.b64encode(picture or b"").decode(), "text/plain": f"<{name}>"}
    if _someone_is_there():
        # The picture rides along, for whoever reads the saved notebook without a kernel.
        view = {"version_major": 2, "version_minor": 0, "model_id": panel(scene).model_id}
        display(still | {WIDGET_VIEW: view}, raw=True)
    else:
        display(still, raw=True)
        note = "*Run this cell in JupyterLab to move the sliders.*"
        display({"text/markdown": f"{caption} {note}", "text/plain": caption}, raw=True)


def render(scene: Scene, position: dict[str, Any]) -> tuple[bytes | None, str]:
    """Return a PNG and its caption, or no picture and the reason why there is none."""
    with mpl.rc_context(style.RC | {"figure.constrained_layout.use": False}):
        # Fixed margins: a layout engine would double the time and make the axes jump about.
        figure = Figure(figsize=(8, 3.6), dpi=100)
        figure.subplots_adjust(left=0.1, right=0.97, bottom=0.15, top=0.9, wspace=0.3)
        try:
            caption = scene.draw(figure, **position)
        except InputError as error:
            return None, f"There is no plan to draw here: {error}"
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=100, metadata={"Software": None})
    return png.getvalue(), caption


def panel(scene: Scene) -> widgets.VBox:
    """Return the scene's controls, above its picture and its caption."""
    controls = {name: _control(control) for name, control in scene.controls.items()}
    image = widgets.Image(format="png", layout={"width": "800px", "max_width": "100%"})
    text = widgets.HTML(layout={"max_width": "800px"})
    text.add_class("decaylib-caption")

    def redraw(_: object = None) -> None:
        picture, caption = render(scene, {name: c.value for name, c in controls.items()})
        image.layout.visibility = "visible" if picture else "hidden"
        if picture:
            image.value = picture
        text.value = f'<p style="line-height: 1.5">{html.escape(caption)}</p>'

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    return widgets.VBox([*controls.values(), image, text])


def _control(control: Range | Options) -> widgets.Widget:
    shared = {"description": control.label, "style": {"description_width": "190px"}}
    if isinstance(control, Options):
        return widgets.Dropdown(options=control.values, layout={"width": "340px"}, **shared)
    return widgets.FloatSlider(
        value=control.start,
        min=control.low,
        max=control.high,
        step=control.step,
        readout_format=".0f" if control.step >= 1 else ".2f",
        continuous_update=False,
        layout={"width": "600px", "max_width": "98%"},
        **shared,
    )


def _someone_is_there() -> bool:
    """Whether the client that ran this cell takes input: front ends do, batch runners don't."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
