"""Draws a `Picture` into matplotlib axes, a new figure, or the bytes of a file."""

import io
import math
import textwrap
import warnings
from dataclasses import replace

from matplotlib import cm, colors
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from som_widget.base.text import number_text
from som_widget.plot.flat import draw_flat
from som_widget.plot.fonts import add_fallback_fonts
from som_widget.plot.key import draw_key
from som_widget.plot.lettering import label_in_own_unit, literal
from som_widget.plot.paint import Picture
from som_widget.plot.relief import draw_relief
from som_widget.plot.world import draw_world
from som_widget.plot.wrapping import wrapped
from som_widget.scene.layers import COMPONENT, Layer
from som_widget.scene.scene import STYLE
from som_widget.scene.world import Countries

FIGURE_INCHES = (9.4, 6.2)
_WITH_WORLD_INCHES = (16, 5.6)
_TITLE = 14  # points


def draw(ax: Axes, picture: Picture, notes: list[str] | None = None) -> None:
    """Draw into `ax`. A note on missing fonts goes to `notes`, or is a warning if that is None."""
    if picture.title:
        ax.set_title(literal(picture.title), weight="bold")
    draw_layer(ax, picture)
    mend_fonts(ax, notes)


def mend_fonts(artist: Artist, notes: list[str] | None) -> None:
    if note := add_fallback_fonts(artist):
        if notes is None:
            warnings.warn(note, UserWarning, stacklevel=4)
        else:
            notes.append(note)


def draw_layer(
    ax: Axes, picture: Picture, key_box: tuple[float, float, float] | None = None
) -> None:
    """The map with its keys. For `key_box`, see `draw_key`."""
    if picture.look.layer == "components":
        _draw_planes(ax, picture)
        return
    if field := picture.field:
        bar = ax.figure.colorbar(_scale(picture, field), ax.inset_axes((1.02, 0.15, 0.025, 0.7)))
        bar.set_label(literal(textwrap.fill(field.legend, 30, max_lines=3)), size=8)
        bar.ax.tick_params(labelsize=8)
        label_in_own_unit(bar.ax.yaxis, field)
    (draw_relief if is_3d(picture) else draw_flat)(ax, picture)
    draw_key(ax, picture, key_box)


def is_3d(picture: Picture) -> bool:
    flat = picture.look.layer == "components" or min(picture.scene.ground.grid.shape) == 1
    return picture.look.view == "3d" and not flat


def figure_of(
    picture: Picture, notes: list[str] | None = None, world: bool = False
) -> "NotebookFigure":
    """A new figure, made without pyplot so that any thread may call this."""
    countries = countries_in(picture) if world else None
    figure = NotebookFigure(_WITH_WORLD_INCHES if world else FIGURE_INCHES, layout="constrained")
    if lines := wrapped(picture.title, 68 * figure.get_figwidth(), _TITLE, "bold"):
        figure.suptitle(literal("\n".join(lines)), size=_TITLE, weight="bold")
    projection = "3d" if is_3d(picture) else None
    draw_layer(figure.add_subplot(1, 1 + world, 1, projection=projection), picture)
    if countries:
        draw_world(figure.add_subplot(1, 2, 2), picture, countries)
    mend_fonts(figure, notes)
    return figure


def countries_in(picture: Picture) -> Countries:
    if (countries := picture.scene.countries) is None:
        raise ValueError(
            "world=True needs a column of countries. Name it, as in explore(table, "
            'country="country"), or choose it as Country in the Columns tab.'
        )
    return countries


def has_world(picture: Picture) -> bool:
    """Whether there is a world, and the layer gives it colors."""
    return picture.scene.countries is not None and picture.look.layer != "components"


def file_bytes(
    picture: Picture, kind: str, notes: list[str] | None = None, dpi: float = 200
) -> bytes:
    """The picture as a file, with the world if that has colors. `kind` is "png", "svg" or "pdf"."""
    return figure_of(picture, notes, has_world(picture)).as_file(kind, dpi)


class NotebookFigure(Figure):
    is_page = False  # a page keeps its size; another figure is cropped to what it shows

    def as_file(self, kind: str, dpi: float) -> bytes:
        # Not catch_warnings, which is unsafe beside other threads.
        warnings.filterwarnings("ignore", "Glyph .* missing from font", module=r"som_widget\.")
        box = self.bbox_inches if self.is_page else "tight"
        self.savefig(file := io.BytesIO(), format=kind, dpi=dpi, bbox_inches=box, pad_inches=0.05)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        """A notebook knows how to show figures only once pyplot has been used."""
        return self.as_file("png", 110)


def _scale(picture: Picture, field: Layer) -> cm.ScalarMappable:
    limits = colors.Normalize(*field.span)
    return cm.ScalarMappable(limits, colors.ListedColormap(picture.scale(field)))


def _draw_planes(ax: Axes, picture: Picture) -> None:
    """All component planes as small multiples."""
    planes = picture.scene.ground.planes
    features = planes.features[: STYLE.most_planes]
    across = math.ceil(math.sqrt(len(features)))
    down, size = math.ceil(len(features) / across), max(4, 10 - across * 0.8)
    bare = replace(picture.look, view="single", markers=False, names=False, glyph=None)
    ax.set_axis_off()
    for index, feature in enumerate(features):
        row, col = divmod(index, across)
        plane = ax.inset_axes(
            ((col + 0.04) / across, 1 - (row + 0.8) / down, 0.92 / across, 0.64 / down)
        )
        shown, field = (
            replace(picture, look=replace(bare, layer=COMPONENT + feature)),
            planes.layer(feature),
        )
        draw_flat(plane, shown, 1500 // across)
        title = textwrap.shorten(feature, 130 // across, placeholder="…")
        plane.set_title(literal(title), size=size, pad=2)
        bar = ax.figure.colorbar(
            _scale(shown, field), plane.inset_axes((0, -0.08, 1, 0.05)), orientation="horizontal"
        )
        ends = planes.low[index], planes.high[index]
        bar.set_ticks(ends, labels=[number_text(end) for end in ends])
        bar.ax.tick_params(labelsize=0.85 * size, length=0, pad=1)
        bar.outline.set_visible(False)
        for label, side in zip(bar.ax.get_xticklabels(), ("left", "right"), strict=True):
            label.set(horizontalalignment=side)
