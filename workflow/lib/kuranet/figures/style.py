"""The look that all figures share: sizes, and each method's colour, line and marker."""

from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

RELATIVE, R2 = "$k/k_c$", "$r^2$"
SOLID, LONG_DASH, SHORT_DASH, DASH_DOT, DOTTED = (
    "-",
    (0, (8, 3)),
    (0, (3, 2)),
    (0, (6, 2, 1, 2)),
    (0, (1, 1.5)),
)
# The lines of the paper's figures 1 and 2.
METHODS: dict[str, tuple[str, Any]] = {
    "simulation": ("Simulation", "none"),
    "tat": ("TAT", SHORT_DASH),
    "fda": ("FDA", SOLID),
    "dmft": ("DMFT", LONG_DASH),
    "dpt": ("DPT", DASH_DOT),
    "dmft_expansion": ("DMFT expansion", DOTTED),
    "rotating": ("Rotating theory", (0, (5, 1))),
}
GREY = "#666666"


def styled(style: dict[str, Any]) -> Any:
    """A context in which figures have the journal's look, whatever the user's matplotlibrc says."""
    size = style["font_size"]
    settings: dict[Any, Any] = {
        "font.family": "STIXGeneral",
        "mathtext.fontset": "stix",
        "font.size": size,
        "axes.titlesize": size,
        "axes.titlelocation": "left",
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.fontsize": size - 1,
        "legend.frameon": False,
        "legend.handlelength": 2.8,
        "lines.linewidth": 1.1,
        "lines.markersize": 4,
        "lines.markeredgewidth": 0.7,
        "savefig.dpi": style["dpi"],
        "pdf.fonttype": 42,
    }
    return mpl.rc_context(
        {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"} | settings
    )


@dataclass(frozen=True)
class Sheet:
    """What a figure is drawn from: tables by name, and its entry in the config."""

    tables: dict[str, pd.DataFrame]
    options: dict[str, Any]

    def panels(
        self, rows: int, columns: int, *, width: float = 1, aspect: float = 0.75, **sharing: Any
    ) -> tuple[Figure, list[Axes]]:
        """A grid that is ``width`` journal columns wide."""
        inches = width * self.options["style"]["column_width"]
        figure = Figure((inches, inches / columns * aspect * rows), layout="constrained")
        return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)

    def colour(self, method: str) -> str:
        """The configured colour of a method."""
        return str(self.options["style"]["colours"].get(method, GREY))

    def line(self, method: str, **changes: Any) -> dict[str, Any]:
        """Keywords for a method's curve: open triangles for the simulation, a line for a theory."""
        label, dashes = METHODS.get(method, (method, SOLID))
        look = {"label": label, "linestyle": dashes, "color": self.colour(method)}
        if method == "simulation":
            look |= {"marker": "^", "markerfacecolor": "white", "zorder": 1.9}
        return look | changes

    def means(
        self,
        axes: Axes,
        summary: pd.DataFrame,
        method: str,
        *,
        x: str = "k_over_kc",
        y: str = "r2",
        bars: bool = False,
        **changes: Any,
    ) -> None:
        """A method's mean curve, if computed. The simulation always gets its standard deviations."""
        rows = summary[summary["method"] == method]
        if not rows.empty:
            errors = rows[f"{y}_std"].fillna(0) if bars or method == "simulation" else None
            axes.errorbar(
                rows[x],
                rows[f"{y}_mean"],
                errors,
                elinewidth=0.6,
                capsize=1.5,
                capthick=0.6,
                **self.line(method, **changes),
            )


def letter(panels: list[Axes], titles: list[str]) -> None:
    """Title the panels (a), (b) and so on. Titles may hold users' names, so they are not parsed as math."""
    for index, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        axes.set_title(f"({ascii_lowercase[index % 26]}) {title}", parse_math=False)


def legend_below(figure: Figure, columns: int) -> None:
    """One legend for all panels, outside them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def draw_spectrum(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Eigenvalues in the complex plane, with the appendix's predictions."""
    leader = rows.loc[rows["real"] == rows["real"].max()]
    axes.plot(rows["real"], rows["imag"], ".", color=colour, markersize=1.4, markeredgewidth=0)
    axes.plot(
        leader["real"], leader["imag"], "o", color=colour, markersize=3, label=r"Leading eigenvalue $\lambda$"
    )
    radius, estimate = rows["bulk_radius"].iloc[0], rows["mean_field_eigenvalue"].iloc[0]
    circle = radius * np.exp(2j * np.pi * np.linspace(0, 1, 200))
    axes.plot(circle.real, circle.imag, "k", linewidth=0.6, label=r"$\rho$ from Eq. (40)")
    if np.isfinite(estimate):
        axes.plot(estimate, 0, "k+", markersize=5, label=r"$\lambda$ from Eq. (41)")
    axes.set(xlabel=r"Re $\Lambda$", ylabel=r"Im $\Lambda$")
    axes.set_aspect("equal", adjustable="datalim")
