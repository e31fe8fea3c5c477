"""The results of tests, and their plots."""

from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import check_positive
from .._docs import fill_doc
from .._labels import ORDERED_DIMS
from .._order import order_labels, set_order
from .._words import say_amount, say_list, say_p
from ..findings._labels import CORRECTIONS, say_cell
from ..findings._sentences import say_statistic
from ..findings._table import rank, select_means, select_significant
from ..result._base import CHANNEL_DIMS, Result
from ..result._pooling import pool_people
from ..result._traits import Traits
from ._people import split_people
from ._summary import summarise_test, tabulate_test

_IN_UNITS = (
    *("difference", "difference_low", "difference_high", "standard_error"),
    *("estimate", "estimate_low", "estimate_high", "_values", "_scored", "_copies"),
)
_MOST_BOX_PANELS = 10
_EFFECT = Traits(is_signed=True, is_tested=True)
_ESTIMATE = Traits(is_signed=True, is_tested=True, has_interval=True)
_P_VALUE = Traits(is_test=True, is_tested=True)


def _drop_intercept(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the terms to speak of: the intercept only where it stands alone."""
    if "term" not in rows or (rows["term"] == "Intercept").all():
        return rows
    return rows[rows["term"] != "Intercept"]


def _label_tests(rows: pd.DataFrame, means: xr.DataArray, terms: Any) -> xr.DataArray:
    """Write the tests of the means in short lines, for each cell of a figure."""
    said = []
    for term in terms:
        lines = []
        for _, row in select_means(rows[rows["term"] == term]).iterrows():
            line = say_statistic(row) or "not tested"
            is_corrected = row["n_tests"] > 1 and row["correction"] != "none"
            if row["p_corrected"] >= 0:
                p = "corrected " * is_corrected + say_p(row["p_corrected"])
                if len(terms) > 1:
                    line = f"{row['contrast']}: {p}"
                elif is_corrected:
                    line += f"\n{p}"
            share = row.get("spectrum_share", np.nan)
            if len(terms) == 1 and row["p_corrected"] <= 0.05 and np.isfinite(share):
                line += f"\n{round(100 * share)} % also in surrogates"
            lines.append(line)
        said.append(lines)
    cells = means.isel(person=0, drop=True)
    return cells.copy(data=np.reshape([*map("\n".join, zip(*said))], cells.shape))


class _Test(Result):
    traits = {
        "statistic": _EFFECT,
        "effect_size": _EFFECT,
        "difference": _ESTIMATE,
        "estimate": _ESTIMATE,
        "p_value": _P_VALUE,
        "p_corrected": _P_VALUE,
    }
    _shown_rows: pd.DataFrame | None = None  # a cohort's, which it corrects with others

    def _explain_marks(self, alpha: float = 0.05) -> str:
        sided = ", one-sided" if self.params.get("tail") else ""
        rule = CORRECTIONS[self.params["correction"] or "none"]
        return f"p ≤ {alpha:g} ({rule}{sided})"

    def _select(self, coords: dict[str, Any]) -> xr.Dataset:
        return self._drop_reliability(super()._select(coords))

    def _drop_reliability(self, data: xr.Dataset) -> xr.Dataset:
        """Drop it once channels are gone, as it is that of the mean over all."""
        if any(data.sizes.get(d) != self._data.sizes.get(d) for d in CHANNEL_DIMS):
            return data.drop_vars("_reliability", errors="ignore")
        return data

    def _is_joint(self) -> bool:
        """Tell whether this holds only tests of whole factors, which have no sign."""
        terms = np.ravel(self._data.coords.get("term", [None])).tolist()
        joint = self.params.get("joint_terms", ())
        return all(term in joint for term in terms)

    def sel(self, **coords: Any) -> Self:
        """Select by label, as in ``sel(scale="slow")`` or ``sel(variable="rate")``.

        Parameters
        ----------
        **coords
            A label, list or slice for any dimension. One label drops its dimension,
            except for channels.

        Returns
        -------
        result : Result
            A new result, with the corrected p-values of the whole.
        """
        result = super().sel(**coords)
        data = result._data
        if "variable" in data.coords and "variable" not in data.dims:
            name, unit = data["variable"].item(), data["unit"].item()
            label, is_signed = result.params.pop("tested_variables")[name]
            result.params |= {"variable": name, "label": label}
            result._data = data = data.drop_vars(["variable", "unit"])
            for key in {*_IN_UNITS} & {*data}:
                attrs = data[key].attrs
                title = attrs["long_name"].replace(
                    "Effect on value", f"Effect on {name}"
                )
                attrs |= {"units": unit, "long_name": title}
            for key in {"_values", "_scored", "_copies"} & {*data}:
                data[key].attrs |= {"long_name": label, "is_signed": int(is_signed)}
        return result

    def _drawn(self, variable: str | None) -> xr.DataArray:
        if "variable" not in self._data.dims:
            return super()._drawn(variable)
        values = super()._drawn(variable or "statistic")
        if values.name in _IN_UNITS and len({*values["unit"].values}) > 1:
            raise ValueError(
                f"The variables differ in their units, so their {values.name} has no "
                "common scale. Choose one with sel(variable=...), or use plot_study."
            )
        return values

    def _split_variables(self) -> list[Self]:
        if "variable" not in self._data.dims:
            return [self]
        return [self.sel(variable=name) for name in self._data["variable"].values]

    def _has_surrogates(self) -> bool:
        return "_copies" in self._data and bool(self._data["_copies"].count())

    def _pool_people(self, of_surrogates: bool = False) -> xr.DataArray:
        """Give each ``person``'s mean over the channels or pairs that were tested."""
        if "variable" in self._data.dims:
            parts = [
                part._pool_people(of_surrogates) for part in self._split_variables()
            ]
            labels = {name: self._data[name].variable for name in ("variable", "unit")}
            titles = [part.attrs["long_name"] for part in parts]
            labels["variable_title"] = "variable", titles
            means = xr.concat(parts, "variable").assign_coords(labels)
            return means.assign_attrs(long_name="Value", units="")
        data = self._data.drop_vars("term", errors="ignore")
        name = "_scored" if "_scored" in data else "_values"
        values = data["_copies" if of_surrogates else name]
        if {*CHANNEL_DIMS} & {*values.dims}:
            tested = data["p_value"].notnull()
            values = values.where(tested.any({"term"} & {*tested.dims}))
        return pool_people(self.info, values)

    def _describe_term(self, term: str) -> dict[str, Any]:
        """Give the columns of the rows that say what was tested."""
        if "_scores" in self._data:
            score = self.params["score"]
            return {"contrast": f"with {score}", "groups": (), "predictor": score}
        groups = tuple(self.params["groups"]) if self.params["by"] else ()
        contrast = " − ".join(groups[::-1]) or "against 0"
        return {"contrast": contrast, "groups": groups, "predictor": ""}

    def _tabulate(self) -> pd.DataFrame:
        if self._shown_rows is not None:
            return self._shown_rows
        return tabulate_test(self) if self._has_summary() else super()._tabulate()

    def _list_notes(self, rows: pd.DataFrame, full: bool) -> list[str]:
        notes = list(self.params.get("caveats", ()))
        if self.params.get("correction") == "cluster" and len(select_significant(rows)):
            notes.append("A cluster shows that there is an effect, not where it ends.")
        if untested := self.params.get("untested_variables"):
            notes.append(
                f'Not tested: {say_list(untested)}. For that, give variable="all".'
            )
        return notes

    def _describe(self, rows: pd.DataFrame, full: bool) -> list[str]:
        # A whole factor's F comes before its single levels.
        rows = _drop_intercept(rows)
        order = np.argsort(rows["df_between"].to_numpy() == 0, kind="stable")
        return super()._describe(rows.iloc[order], full)

    def summary(self) -> pd.DataFrame:
        """Test each person's mean over the channels or pairs.

        The mean is steadier than any one channel, so report it first, and let the map
        say where. It takes the channels that were tested and that ``pick`` has left.
        Whoever lacks some gets the level that fits their other channels. Values that
        cancel over the head, as net flows do, are averaged by their size.

        Returns
        -------
        table : pandas.DataFrame
            A row for each variable, scale, band, time, sensor type and term. After its
            ``variable``, ``unit`` and labels come the ``contrast``, the ``test``, the
            number of people ``n``, and ``mean_NAME`` and ``sd_NAME`` of each group
            (``mean`` and ``sd`` without groups). Then come the ``difference`` with its
            95 % interval from ``difference_low`` to ``difference_high``,
            ``statistic``, ``df``, ``p_value``, ``p_corrected`` and ``effect_size``.
            ``estimate`` and its interval repeat the difference, as every summary has
            those names.

            ``detectable_difference`` is what such a study finds 80 % of the time, by a
            two-sided t-test before correction. ``reliability`` is ``1 - mean(SE²) /
            variance`` of the recordings' means, where those have standard errors: near
            1, longer recordings would gain little.

            After :func:`mne_nonlin.with_surrogates` there is also ``spectrum_share``,
            the difference in the surrogates over that in the data, with Fieller's 95 %
            interval from ``spectrum_share_low`` to ``spectrum_share_high``. They are
            NaN unless ``p_corrected`` is at most 0.05 and the difference's interval
            leaves out 0. Irreversibility has none, as surrogates are reversible.

        Notes
        -----
        The test is the result's own, and a rank test has no ``df``. After a permutation
        test it is the t-test. ``p_corrected`` covers the rows of this table, each term
        by itself, by the result's correction or else by Holm's. So report it from
        before any ``sel`` that the findings prompted.

        For a correlation, ``difference`` is the slope on the score. For a model it is
        the estimate, and ``effect_size`` is that in SDs of the residuals.

        Examples
        --------
        >>> import mne_nonlin as nl
        >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
        >>> results = [nl.compute_band_power(raw) for raw in raws]
        >>> people = {"group": ["control"] * 4 + ["patient"] * 4}
        >>> study = nl.concatenate_results(results, people)
        >>> test = nl.stats.compare_groups(study, "group")
        >>> test.summary().to_csv("groups.csv")
        """
        if not self._has_summary():
            raise ValueError(
                "This result was saved without what a summary takes. Run it again."
            )
        return summarise_test(self._tabulate())

    def _has_summary(self) -> bool:
        """Tell whether the people are there, which older files lack."""
        if "_values" not in self._data:
            return "_scored" in self._data
        return "term_columns" in self.params or "_groups" in self._data

    def _headline(self) -> str:
        """Give the variable, the contrast and the numbers of the clearest mean."""
        if not self._has_summary():
            return super()._headline()
        rows = select_means(_drop_intercept(self._tabulate()))
        row, name = rank(rows).iloc[0], ", ".join(rows["variable"].unique())
        numbers = say_statistic(row) or "not tested"
        if "_scores" not in self._data and np.isfinite(row["estimate"]):
            numbers = f"{say_amount(row['estimate'], row['unit'], 2)}, {numbers}"
        if len(rows) > 1:
            numbers += (
                f" (clearest of {len(rows)}, corrected {say_p(row['p_corrected'])})"
            )
        which = "" if name == row["variable"] else f" {row['variable']}"
        if untested := self.params.get("untested_variables"):
            name += f" (not tested: {', '.join(untested)})"
        mean = f"mean{which}{say_cell(row['cell'])}"
        return f"{name}; {row['contrast']}, n = {row['n']:.0f}; {mean}: {numbers}"

    def clusters(self) -> pd.DataFrame:
        """List the clusters, the most significant first.

        A cluster's p-value says that an effect exists. It does not say that each of
        its channels or delays has one, so do not report its extent as exact.

        Returns
        -------
        clusters : pandas.DataFrame
            A row for each: its ``sign``, ``mass``, ``p_value``, ``n_values`` and
            ``channels``, its range in seconds as in ``delay_min`` and ``delay_max``,
            and its band, scale or term. A whole factor's sign is 0.
            The mass sums t or, in a model, equally rare
            z. After ``pick`` or ``sel``, mass and p-value remain the whole cluster's.
        """
        if "_cluster" not in self._data:
            raise ValueError(
                "This result has no clusters. Run compare_groups with test='cluster', "
                "or linear_model with correction='cluster', in this release."
            )
        data = self._data[["_cluster", "_mass", "p_corrected"]]
        labels = [c for c in data.coords if c in data.dims or not data[c].ndim]
        cells = data.expand_dims("_row").to_dataframe().reset_index()
        cells = cells[cells["_cluster"] >= 0]
        if self.params.get("directed") is False:  # each link stands there twice
            place = {name: k for k, name in enumerate(self.ch_names)}
            cells = cells[cells["source"].map(place) <= cells["target"].map(place)]
        columns = ["sign", "mass", "p_value", "n_values"]
        for name in labels:
            if name in CHANNEL_DIMS:
                columns.append(f"{name}s")
            elif name in ORDERED_DIMS:
                columns += [f"{name}_min", f"{name}_max"]
            else:
                columns.append(name)
        rows = []
        keys = ["term", "_cluster"] if "term" in labels else ["_cluster"]
        for _, cluster in cells.groupby(keys):
            mass, p = cluster.iloc[0][["_mass", "p_corrected"]]
            term = cluster["term"].iloc[0] if "term" in labels else None
            is_joint = term in self.params.get("joint_terms", ())
            rows.append([0 if is_joint else int(np.sign(mass)), mass, p, len(cluster)])
            for name in labels:
                if name in CHANNEL_DIMS:
                    rows[-1].append(cluster[name].unique().tolist())
                elif name in ORDERED_DIMS:
                    rows[-1] += [cluster[name].min(), cluster[name].max()]
                else:
                    rows[-1].append(cluster[name].iloc[0])
        rows.sort(key=lambda row: (row[2], -abs(row[1])))
        return pd.DataFrame(rows, columns=columns)

    @fill_doc
    def plot_image(  # type: ignore[override]
        self, alpha: float = 0.05, *, axes: Any = None, show: bool = True
    ) -> Any:
        """Draw the statistic by channel and time, and outline what is significant.

        Parameters
        ----------
        alpha : float
            The level for ``p_corrected``.
        {axes}

        {figure}
        """
        from ..viz._image import plot_image

        sure = self._data["p_corrected"] <= check_positive(alpha, "alpha")
        values, note = self._comparable_statistic(), self._explain_marks(alpha)
        return plot_image(
            self.info,
            values,
            sure.sel(values.indexes),
            not self._is_joint(),
            note,
            axes,
            show,
        )

    def _comparable_statistic(self) -> xr.DataArray:
        """Give the statistic without the terms that would swamp a shared scale."""
        values = self._array("statistic")
        if "term" in values.dims:
            apart = ["Intercept", *self.params.get("joint_terms", ())]
            if (kept := ~values["term"].isin(apart)).any():
                values = values.isel(term=kept.values)
        return values

    def _map(self, variable: str | None) -> dict[str, Any]:
        if "variable" in self._data.dims:
            variable = variable or "statistic"
        spec = super()._map(variable)
        spec["signed"] &= not self._is_joint()
        return spec | {"asymmetry": "left" in self._data.coords, "sides": False}

    @fill_doc
    def plot_arrows(
        self, alpha: float = 0.05, *, axes: Any = None, show: bool = True
    ) -> Any:
        """Draw the significant pairs on the head, increases and decreases apart.

        Directed pairs get arrows from source to target, and symmetric ones lines. Up
        to three bands or horizons get panels; choose others with ``sel``.

        Parameters
        ----------
        alpha : float
            The level for ``p_corrected``.
        {axes}

        {figure}
        """
        from ..viz._links import plot_signed_links

        if "source" not in self._data.dims:
            raise ValueError("This test has no pairs of channels: use plot_topomap.")
        sure = self._data["p_corrected"] <= check_positive(alpha, "alpha")
        directed, note = self.params["directed"], self._explain_marks(alpha)
        if "horizon" in self._data.coords:
            note += "; an arrow from y to x means that y predicts x"
        contrast = self.params["contrast"]
        words = [f"{way} {contrast}".strip() for way in ("higher", "lower")]
        words = ["groups differ"] if self._is_joint() else words
        values = self._comparable_statistic().where(sure)
        title = f"{self.params['label']}: {note}"
        return plot_signed_links(self.info, values, words, directed, title, axes, show)

    def _plot_study(
        self,
        by: str | None,
        labels: np.ndarray,
        groups: list[str],
        order: Any,
        tests: dict[str, tuple[xr.DataArray, xr.DataArray]],
        paired: bool,
        notes: list[str],
        show: bool,
        terms: Any = ("",),
    ) -> Any:
        from ..viz._study import Study, plot_study

        named = xr.DataArray(
            groups, {"group": ("group", groups, {"reference": groups[0]})}
        )
        order = order_labels(groups, set_order(named, "group", order)["group"].attrs)
        values = split_people(self._data, labels, order)
        who = self._data.drop_vars("term", errors="ignore").get("_who")

        def split(means: xr.DataArray) -> dict[str, xr.DataArray]:
            kept = {"_values": means} | ({} if who is None else {"_who": who})
            return split_people(xr.Dataset(kept), labels, order)

        people = split(means := self._pool_people())
        copies = split(self._pool_people(True)) if self._has_surrogates() else None
        said = None
        if self._has_summary():
            said = _label_tests(self._tabulate(), means, terms)
        all_groups = np.unique(labels).tolist()
        study = Study(values, people, tests, paired, by, all_groups, said, copies)
        return plot_study(self.info, study, self._explain_marks(), notes, show)


class GroupTest(_Test):
    """The outcome of :func:`compare_groups` or :func:`correlate`.

    Topomaps mark the sensors with ``p_corrected`` up to 0.05. ``pick`` and ``sel`` do
    not correct anew: select from the study to test fewer values.
    """

    @fill_doc
    def plot_study(self, *, order: Any = None, show: bool = True) -> Any:
        """Draw each group's map, their tested difference and the people in one figure.

        It is 18 cm wide, with a row for each time scale, band or sensor type. Up to six
        are drawn: choose others with ``sel``. The groups of a row share a colour scale.
        A point is a person's mean over the channels or pairs that were tested, and
        lines join paired points. Beside them is the mean with its 95 % interval by t.
        After :func:`mne_nonlin.with_surrogates`, rings to the right are the copies.

        Pairs of channels are mapped as each channel's mean, without marks. A result
        without channels shows the people alone.

        Parameters
        ----------
        order : list of str | None
            The groups from left to right. None puts the reference first. The sign of
            the difference stays as it was tested.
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
        >>> test = nl.stats.compare_groups(study.sel(band="alpha"), "group")
        >>> figure = test.plot_study(show=False)
        """
        data, groups = self._data, self.params.get("groups", [])
        if "_scores" in data:
            raise ValueError("A correlation has no groups: use plot_scatter.")
        if "_values" not in data:
            raise ValueError(
                "This test was saved without its people's values. Run it again."
            )
        if by := self.params["by"]:
            title = " − ".join(groups[::-1])
            effect = data["difference"].assign_attrs(long_name="Difference")
        else:  # the difference is the mean, which has its own map
            title, effect = "Test against 0", data["statistic"]
        tests = {title: (effect.assign_attrs(is_signed=True), data["p_corrected"])}
        paired = self.params["paired_by"] is not None
        labels = data["_groups"].values
        return self._plot_study(by, labels, groups, order, tests, paired, [], show)

    @fill_doc
    def plot_boxes(self, *, axes: Any = None, show: bool = True) -> Any:
        """Draw a box for each group, with each person as a point.

        A point is the mean over the channels or pairs that were tested. Choose some
        with ``pick``. In a paired test, a line joins each person's two points. After
        :func:`mne_nonlin.with_surrogates`, rings to the right are the surrogates.

        A star marks a mean whose corrected p is at most 0.05. With over ten means, each
        variable gets one panel, with its bands or other labels along it.

        Parameters
        ----------
        {axes}

        {figure}
        """
        from ..viz._scatter import plot_boxes, plot_boxes_along

        if "_values" not in self._data:
            raise ValueError("A correlation has no groups: use plot_scatter.")
        people, marks, note = self._people(), None, ""
        cells = people.isel(recording=0, drop=True)
        if self._has_summary():
            rows = select_means(self._tabulate())
            is_found = (rows["p_corrected"] <= 0.05).to_numpy()
            marks = cells.copy(data=is_found.reshape(cells.shape))
            note = f"p ≤ 0.05 ({CORRECTIONS[rows['correction'].iloc[0]]})"
        if axes is None and marks is not None and cells.size > _MOST_BOX_PANELS:
            # Of the other dimensions, the longest lies along each panel.
            dims = [dim for dim in cells.dims if dim != "variable"]
            if dims and not self._has_surrogates():
                dim = max(dims, key=cells.sizes.__getitem__)
                return plot_boxes_along(people, dim, "group", marks, note, axes, show)
        paired = self.params["paired_by"] is not None
        copies = self._people(True) if self._has_surrogates() else None
        return plot_boxes(people, "group", paired, axes, show, copies, marks, note)

    @fill_doc
    def plot_scatter(self, *, axes: Any = None, show: bool = True) -> Any:
        """Plot each person's mean over channels or pairs against their score.

        The legend gives the uncorrected correlation of these points.

        Parameters
        ----------
        {axes}

        {figure}
        """
        from ..viz._scatter import plot_correlation

        if "_scores" not in self._data:
            raise ValueError("A comparison of groups has no score: use plot_boxes.")
        values = self._people()
        scores = self._data["_scores"].rename(person="recording")
        scores = scores.broadcast_like(values).transpose(*values.dims)
        ranked = self.params["method"] == "spearman"
        return plot_correlation(scores, values, None, axes, show, ranked=ranked)

    def _people(self, of_surrogates: bool = False) -> xr.DataArray:
        values = self._pool_people(of_surrogates).rename(person="recording")
        if "_groups" in self._data:
            groups = self._data["_groups"].values
            attrs = {"order": self.params["groups"], "of": self.params["by"]}
            values = values.assign_coords(group=("recording", groups, attrs))
        return values.rename(self.params["variable"])
