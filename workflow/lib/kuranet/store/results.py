"""A results folder, opened as DataFrames."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from kuranet.errors import InputError, NotApplicableError
from kuranet.store.files import FOREIGN, check_version, mark_of, read_table, warnings_in
from kuranet.store.focus import find_focus
from kuranet.store.quantities import Units
from kuranet.store.tables import leading_theory, rank_theories


@dataclass(frozen=True, eq=False)
class Results(Mapping[str, pd.DataFrame]):
    """The tables of a run by name, as ``results["summary"]`` or ``results.summary``.

    ``list(results)`` names them, and the manual gives their columns. Each is read on first use. They
    are in radians and the model's unit of time, which is the second in a run given in Hz.

    Attributes
    ----------
    folder : Path
    provenance : dict
        The settings, package versions and input checksums of the run.
    selection : dict
        What ``select`` has fixed.
    """

    folder: Path
    provenance: dict[str, Any] = field(repr=False)
    selection: dict[str, Any] = field(default_factory=dict)
    _read: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            if name not in self:
                raise KeyError(f"{self.folder} has no table {name!r}, only {', '.join(self)}")
            self._read[name] = self.part(name)
        return self._read[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self:
            raise AttributeError(f"these results have no table or attribute {name!r}")
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    @cached_property
    def _paths(self) -> dict[str, Path]:
        tables = self.folder / "tables"
        paths = {path.stem: path for path in sorted(tables.glob("*.parquet"))}
        if "example" in self.selection:
            paths |= {
                path.stem: path
                for path in (tables / "examples" / self.selection["example"]).glob("*.parquet")
            }
        studies = sorted(tables.glob("studies/*/*.parquet"))
        paths |= {path.relative_to(tables).with_suffix("").as_posix(): path for path in studies}
        return {name: path for name, path in paths.items() if mark_of(path) != FOREIGN}

    def part(
        self, name: str, where: Mapping[str, Any] | None = None, skip: Sequence[str] = ()
    ) -> pd.DataFrame:
        """The rows of a table that equal ``where``, without the columns in ``skip``, to save memory."""
        table, _ = read_table(self._paths[name], skip=skip, where=self.selection | dict(where or {}))
        return table.to_pandas(ignore_metadata=True)

    def select(self, example: str | None = None, at: Mapping[str, Any] | None = None) -> "Results":
        """The same results, with only some rows in each table.

        Parameters
        ----------
        example : str, optional
            One of ``examples``.
        at : dict, optional
            A value for each of some columns, such as ``{"mean_delay": 0.005}`` or ``{"realization": 0}``.

        Returns
        -------
        Results

        Examples
        --------
        >>> open_results("results").select("signed").summary  # doctest: +SKIP
        """
        wanted = dict(at or {}) | ({} if example is None else {"example": example})
        curves = self[self._leading] if wanted.keys() - {"example"} else None
        for column, value in wanted.items():
            if curves is not None and column not in curves:
                raise InputError(f"{self.folder} has no column {column!r} to select by")
            known = self.examples if column == "example" else curves[column].dropna().unique().tolist()  # type: ignore[index]
            if value not in known:
                raise InputError(f"{column} must be one of {', '.join(map(str, known))}, not {value!r}")
        same = wanted.items() <= self.selection.items()
        return self if same else replace(self, selection=self.selection | wanted)

    @cached_property
    def examples(self) -> list[str]:
        """The names of the examples that have tables. ``analyze`` makes one, called "network"."""
        if "example" in self.selection:
            return [self.selection["example"]]
        if joined := [self[name]["example"] for name in ("networks", "stability") if name in self]:
            return list(pd.concat(joined).unique())
        own = self.folder.glob("tables/examples/*/*.parquet")
        return sorted({path.parent.name for path in own if path.stem in ("networks", "stability")})

    @property
    def has_curves(self) -> bool:
        """False where there was no sweep over couplings, but only a study of stability."""
        return "summary" in self and not self.summary.empty

    @property
    def has_fits(self) -> bool:
        """Whether the run was given subjects to fit. An example that is selected has none."""
        return "fits" in self and "fit_failures" in self and "example" not in self.selection

    @property
    def _leading(self) -> str:
        return "order_parameter" if self.has_curves else "stability"

    @property
    def example(self) -> str:
        """The name of the only example."""
        if not self.examples:
            raise NotApplicableError("this run has only fits to scans, and no sweep over couplings")
        if len(self.examples) > 1:
            raise InputError(
                f"choose one of {', '.join(self.examples)}, as in results.select({self.examples[0]!r})"
            )
        return self.examples[0]

    @property
    def settings(self) -> dict[str, Any]:
        """The example's entry in the config, with every default filled in. Empty if that is not on record."""
        return dict(self.provenance.get("config", {}).get("examples", {}).get(self.example, {}))

    @property
    def swept(self) -> list[str]:
        """The columns of the parameters that vary beside the coupling."""
        by_example = self.provenance.get("swept", {})
        return list(dict.fromkeys(column for name in self.examples for column in by_example.get(name, ())))

    @property
    def warnings(self) -> list[str]:
        """What the example's jobs warned of, such as a step that is too long."""
        return self.warnings_of("order_parameter", "recordings", "stability")

    def warnings_of(self, *tables: str) -> list[str]:
        """Only those of the jobs behind these tables."""
        return warnings_in([self._paths[name] for name in tables if name in self], self.example)

    @property
    def units(self) -> Units:
        """How the example's numbers are shown."""
        return Units.of(self.settings)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Each theory's ``error`` and ``largest_error`` in r against the simulation, the best first."""
        return rank_theories(self.order_parameter, self.swept)

    @cached_property
    def best_theory(self) -> str | None:
        """The theory nearest to the simulation or, with no simulation, the one expected to be.

        That is in r, so ``pair`` is named only if no other was solved.
        """
        return leading_theory(self.ranking, self.summary, self.networks)

    @cached_property
    def simulated(self) -> bool:
        """Whether the run has a simulation."""
        return bool((self.summary["method"] == "simulation").any())

    @property
    def best_method(self) -> str | None:
        """The simulation, or without one the ``best_theory``."""
        return "simulation" if self.simulated else self.best_theory

    @cached_property
    def first(self) -> "Results":
        """The example at the first value of each swept parameter, so that only the coupling varies."""
        example, start = self.example, self.summary.iloc[0]
        return self.select(example, {column: start[column] for column in self.swept}) if self.swept else self

    @property
    def is_map(self) -> bool:
        """Whether a parameter other than the coupling has several values."""
        return bool(self.swept) and len(self.summary[self.swept].drop_duplicates()) > 1

    @cached_property
    def focus(self) -> pd.Series:
        """The row of ``summary`` that a map's details describe: as chosen, or else where most happens."""
        rows = self.summary[self.summary["method"] == self.best_method]
        columns = {name.removesuffix("_mean"): rows[name] for name in rows} | dict(rows[self.swept].items())
        return rows.iloc[find_focus(columns, self.swept, self.settings.get("details_at", {}))]

    @cached_property
    def focused(self) -> "Results":
        """Like ``first``, but at the swept values of the ``focus``."""
        return self.select(self.example, self.focus[self.swept].to_dict()) if self.is_map else self.first


def open_results(folder: str | Path) -> Results:
    """Open what a command of kuranet or the workflow wrote, in any release so far.

    Parameters
    ----------
    folder : path
        The folder given as ``--out``, or the ``results`` folder in it.

    Returns
    -------
    Results
        Its tables are DataFrames: ``summary`` (means over realizations at each coupling), ``order_parameter``
        (each realization), ``networks``, ``nodes`` and whichever others the run made. ``ranking`` compares
        the theories, and ``provenance`` holds the settings.

    Examples
    --------
    >>> results = open_results("study")  # doctest: +SKIP
    >>> results.summary.query("method == 'simulation'")[["coupling", "r_mean"]]  # doctest: +SKIP
    """
    given = Path(folder)
    path = given if (given / "tables").is_dir() else given / "results"
    record, provenance = path / "provenance.json", {}
    if record.exists():
        try:
            provenance = dict(json.loads(record.read_text(encoding="utf-8")))
        except (ValueError, TypeError) as error:
            raise InputError(
                f"{record} is damaged ({error}). Run the same command again to rebuild it."
            ) from None
        check_version(provenance, record)
    if not ((results := Results(path, provenance)).examples or results.has_fits):
        raise InputError(
            f"{given} holds no results: neither it nor a folder 'results' in it has finished tables"
        )
    return results
