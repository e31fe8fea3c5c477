"""The results of models, and their plots."""

import re
from typing import Any

import numpy as np
import xarray as xr

from .._checks import check_choice, join_names
from .._docs import fill_doc
from .._words import say_list
from ..result._select import select
from ._containers import _Test
from ._formula import list_term_columns


def _turn(data: xr.Dataset) -> xr.Dataset:
    """Give a term with its two groups in each other's place."""
    sources = {name: name for name in ("estimate", "statistic", "_mass")}
    sources |= {"estimate_low": "estimate_high", "estimate_high": "estimate_low"}
    return data.assign(
        {
            to: data[to].copy(data=-data[of].values)
            for to, of in sources.items()
            if to in data
        }
    )


class _Model(_Test):
    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        """Also find a term under the other level's name, with the opposite sign."""
        data = self._data
        for old, new in self.params.get("former_terms", {}).items():
            terms = data.indexes.get("term", ())
            if (
                old in np.ravel(coords.get("term", ())).tolist()
                and new in terms
                and old not in terms
            ):
                turned = _turn(data.sel(term=[new])).assign_coords(term=[old])
                data = xr.concat(
                    [data, turned],
                    "term",
                    data_vars="minimal",
                    coords="minimal",
                    compat="override",
                )
        return self._drop_reliability(
            select(data, coords, self.info["sfreq"], self.params)
        )

    def _list_pairs(self, factor: dict[str, Any]) -> dict[str, list[str]]:
        pairs, former = factor["terms"], self.params.get("former_terms", {})
        return pairs | {
            old: pairs[new][::-1] for old, new in former.items() if new in pairs
        }

    def _find_pair(self, term: str | None) -> list[str]:
        factors = self.params["factors"].values()
        return next((p[term] for p in map(self._list_pairs, factors) if term in p), [])

    def _name_term(self, term: str) -> str:
        """Name a whole factor by its column, and any other term without Q()."""
        for name, factor in self.params["factors"].items():
            if term == factor["joint"]:
                return name
        return re.sub(r"""\bQ\((['"])(.*?)\1\)""", r"\2", term)

    def _describe_term(self, term: str) -> dict[str, Any]:
        groups, name = tuple(self._find_pair(term)), self._name_term(term)
        about = {"contrast": name, "groups": groups, "predictor": name, "df_between": 0}
        if term in self.params.get("joint_terms", ()):
            about["contrast"] = f"all levels of {name}"
            about["df_between"] = len(self.params["term_columns"][term])
        elif groups:
            about |= {"contrast": " − ".join(groups[::-1]), "predictor": ""}
        elif term == "Intercept":
            about |= {"contrast": "against 0", "predictor": ""}
        return about | self._say_adjustment(term)

    def _say_adjustment(self, term: str) -> dict[str, str]:
        """Say what a term is adjusted for, and where an interaction lets it hold."""
        term = self.params.get("former_terms", {}).get(term, term)
        used = set().union(*(list_term_columns(t) for t in self.params["model_terms"]))
        own = next(
            t for t, names in self.params["model_terms"].items() if term in (t, *names)
        )
        columns = list_term_columns(own)
        crossed = [
            c
            for t in self.params["model_terms"]
            if columns < (c := list_term_columns(t))
        ]
        fixed = set().union(*crossed) - columns
        words = {}
        if adjusted := sorted(used - columns - fixed):
            words["adjustment"] = f", adjusted for {say_list(adjusted)}"
        if fixed:
            words["proviso"] = f", with {say_list(sorted(fixed))} at 0 or the reference"
        return {"adjustment": "", "proviso": ""} | words

    @fill_doc
    def plot_study(
        self, by: str | None = None, *, order: Any = None, show: bool = True
    ) -> Any:
        """Draw each group's map, the model's differences and the people in one figure.

        The layout is that of :meth:`GroupTest.plot_study`. The groups' maps and the
        people show the values as measured. Only the differences are adjusted for the
        other terms. After ``sel(term=...)``, the figure shows that term and its groups.

        Parameters
        ----------
        by : str | None
            The column of the groups. None takes the model's first factor.
        order : list of str | None
            The groups from left to right. None puts the reference first.
        show : bool
            Whether to show the figure.

        {figure}

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
        >>> results = [nl.compute_band_power(raw) for raw in raws]
        >>> people = {"group": ["control"] * 4 + ["patient"] * 4}
        >>> study = nl.concatenate_results(results, people)
        >>> model = nl.stats.linear_model(study.sel(band="alpha"), "group")
        >>> figure = model.plot_study("group", show=False)
        """
        if "_values" not in self._data:
            raise ValueError(
                "This model was saved without its people's values. Fit it again."
            )
        factors, data = self.params["factors"], self._data
        terms = np.ravel(data["term"]).tolist()
        known = [
            n
            for n, f in factors.items()
            if {*self._list_pairs(f), f["joint"]} & {*terms}
        ]
        if not known:
            raise ValueError(
                f"None of the terms {join_names(terms)} compares groups: use "
                "plot_topomap. Write C(name) for groups that are coded as numbers."
            )
        check_choice(by, "by", [*known, None])
        factor = factors[by := by or known[0]]
        if "term" not in data.dims:
            data = data.expand_dims("term")
        pairs = {
            term: pair
            for term, pair in self._list_pairs(factor).items()
            if term in terms
        }
        shown = {" − ".join(pair[::-1]) or term: term for term, pair in pairs.items()}
        tests = {}
        terms = list(shown.values()) or [factor["joint"]]
        for title, term in zip(shown or ["F, all groups"], terms):
            test = data.sel(term=term, drop=True)
            values = test["estimate" if shown else "statistic"]
            name = "Difference" if pairs.get(term) else "Estimate" if shown else "F"
            values = values.assign_attrs(long_name=name)
            tests[title] = (
                values.assign_attrs(is_signed=bool(shown)),
                test["p_corrected"],
            )
        groups = factor["groups"]
        if pairs and all(pairs.values()):
            groups = [g for g in groups if any(g in pair for pair in pairs.values())]
        notes = []
        if others := factor["adjusted_for"]:
            notes.append(f"Only the tests are adjusted for {join_names(others)}.")
        if others := factor["interacts_with"]:
            notes.append(f"They hold where {join_names(others)} is 0 or the reference.")
        labels = self._data["_levels"].values[:, list(factors).index(by)]
        return self._plot_study(
            by, labels, groups, order, tests, True, notes, show, terms
        )


class MixedModel(_Model):
    """The outcome of :func:`mixed_model`.

    Topomaps mark the sensors with ``p_corrected`` up to 0.05.
    """


class LinearModel(_Model):
    """The outcome of :func:`linear_model`.

    Topomaps show ``statistic`` unless another variable is named, and mark the sensors
    with ``p_corrected`` up to 0.05. Plots of several terms leave out the intercept and
    the tests of whole factors: choose those with ``sel``, as in ``sel(term="group")``.
    """

    def _map(self, variable: str | None) -> dict[str, Any]:
        spec = super()._map(variable or "statistic")
        if variable is None:
            values = self._comparable_statistic()
            spec |= {"values": values, "p_values": spec["p_values"].sel(values.indexes)}
        elif "left" in self._data.coords and spec["signed"]:
            # Among other terms, an F would be mirrored with a sign that it has not.
            terms = self._data["term"]
            if variable == "statistic" and terms.isin(self.params["joint_terms"]).any():
                spec["half"] = True
        return spec
