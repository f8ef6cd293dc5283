"""The look that all figures share: sizes, and each method's colour, line and marker."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from kuranet.store.quantities import Units
from kuranet.store.tables import SET_R, leading_theory, rank_theories
from kuranet.theory.registry import THEORIES

RELATIVE, R2 = "$k/k_c$", "$r^2$"
SOLID, SHORT_DASH = "-", (0, (3, 2))
DASH_DOT, DOTTED = (0, (6, 2, 1, 2)), (0, (1, 1.5))
METHODS: dict[str, tuple[str, Any]] = {
    "simulation": ("Simulation", "none"),
    **{name: (theory.label, theory.linestyle) for name, theory in THEORIES.items()},
}
GREY = "#666666"


def styled(style: dict[str, Any]) -> Any:
    """A context in which figures have the journal's look, whatever the user's matplotlibrc says."""
    size = style["font_size"]
    settings: dict[Any, Any] = {
        "font.family": "sans-serif" if style.get("screen") else "STIXGeneral",
        "mathtext.fontset": "dejavusans" if style.get("screen") else "stix",
        "font.size": size,
        "axes.titlesize": size,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,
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


def warm_up() -> None:
    """Load the fonts, the parser of formulas and the writers, so that a later figure need not wait."""
    for screen, forms in ((False, ("pdf", "png")), (True, ("svg",))):
        with styled({"font_size": 9, "dpi": 50, "screen": screen}):
            figure = Figure((1, 1))
            figure.text(0, 0, f"k {RELATIVE}")
            for form in forms:
                figure.savefig(BytesIO(), format=form)


@dataclass(frozen=True)
class Sheet:
    """What a figure is drawn from: tables by name, and its entry in the config."""

    tables: Mapping[str, pd.DataFrame]
    options: dict[str, Any]

    @property
    def swept(self) -> list[str]:
        """The columns of the parameters that vary beside the coupling."""
        return list(self.options.get("swept") or ())

    @property
    def units(self) -> Units:
        """How numbers are shown."""
        return Units.of(self.options.get("settings") or {})

    @cached_property
    def coupling(self) -> str:
        """The column to plot against: k/k_c where there is a k_c, unless the run holds k itself fixed."""
        if (self.options.get("settings") or {}).get("couplings", {}).get("unit") == "absolute":
            return "coupling"
        summary = self.tables["summary"]
        shared = summary["coupling"].nunique() <= summary["k_over_kc"].nunique()
        has_onset = self.tables["networks"]["critical_coupling"].notna().all()
        if not self.swept:
            return "k_over_kc" if has_onset else "coupling"
        return "coupling" if shared or summary["k_over_kc"].isna().any() else "k_over_kc"

    @cached_property
    def theories(self) -> list[str]:
        """The theories of r that were run and that the figure's entry allows, the best first."""
        curves, summary, networks = (self.tables[name] for name in ("order_parameter", "summary", "networks"))
        ranking = self.options["ranking"] if "ranking" in self.options else rank_theories(curves, self.swept)
        names = dict.fromkeys(
            [leading_theory(ranking, summary, networks), *ranking["method"], *summary["method"].unique()]
        )
        allowed = {*(self.options.get("theories") or THEORIES)} - {"pair"}
        return [name for name in names if name and name in allowed]

    def theories_of(self, measure: str, theories: list[str]) -> list[str]:
        """The pair theory, if it was run and the measure is one that it alone gives; else ``theories``."""
        own = measure in ("rms_r", "second_group", "connectivity_correlation") or measure.startswith(SET_R)
        return ["pair"] if own and (self.tables["summary"]["method"] == "pair").any() else theories

    def panels(
        self, rows: int, columns: int, *, width: float = 1, aspect: float = 0.75, **sharing: Any
    ) -> tuple[Figure, list[Axes]]:
        """A grid that is ``width`` journal columns wide."""
        inches = width * self.options["style"]["column_width"]
        figure = Figure((inches, inches / columns * aspect * rows), layout="constrained")
        return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)

    @contextmanager
    def row(
        self, columns: int, width: float, height: float, legend: int = 0, rows: int = 1
    ) -> Iterator[tuple[Figure, list[Axes]]]:
        """Panels of this ``height`` and whole ``width`` in inches, then a legend of ``legend`` columns.

        The margins are counted in lines of text, since an automatic layout takes longer than the drawing.
        """
        line = self.options["style"]["font_size"] / 60
        left, right, above, below = 4.8 * line, line, 1.9 * line, 3.5 * line
        across = (width - right) / columns - left
        figure = Figure((width, height + above + below))
        figure.subplots_adjust(
            left=left / width, right=1 - right / width, wspace=left / across, hspace=line / height
        )
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        for axes in panels:
            axes.xaxis.set_label_coords(0.5, -1.7 * line / height)
        yield figure, panels
        if legend:
            entries = len(legend_below(figure, legend, "lower center").texts)
            below += line * (1.2 * -(-entries // legend) + 0.5)
        figure.set_figheight(total := rows * (height + line) - line + above + below)
        figure.subplots_adjust(top=1 - above / total, bottom=below / total)

    def colour(self, method: str) -> str:
        """The configured colour of a method, or else its own."""
        own = THEORIES[method].colour if method in THEORIES else "#000000"
        return str(self.options["style"].get("colours", {}).get(method, own))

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


def legend_below(figure: Figure, columns: int, place: Any = "outside lower center") -> Legend:
    """One legend for all panels, outside them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    return figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns)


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
