"""What a feature search found."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_int
from .._docs import fill_doc
from .._words import say_number, say_p
from ..result._base import Result
from ._estimators import make_svm
from ._sets import find_best, find_usable

OPTIMISM = (
    "The flat protocol selects and scores on the same people, so its accuracy is "
    "optimistic: compare it with 'chance', or use protocol='nested'."
)


def score_truth_table(table: ArrayLike) -> dict[str, float]:
    """Score a classification from its counts.

    Parameters
    ----------
    table : array, shape (2, 2)
        ``[[true positive, false negative], [false positive, true negative]]``.

    Returns
    -------
    scores : dict
        ``accuracy``, ``sensitivity``, ``specificity``, ``ppv`` and ``npv``; NaN where
        a divisor is 0.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> scores = nl.decoding.score_truth_table([[14, 4], [0, 20]])
    >>> print(round(scores["accuracy"], 3), scores["specificity"])
    0.895 1.0
    """
    counts = np.asarray(table, float)
    if counts.shape != (2, 2) or not (counts >= 0).all():
        raise ValueError(f"table must be two rows of two counts, got {table!r}.")
    (tp, fn), (fp, tn) = counts
    shares = {
        "accuracy": (tp + tn, fp + fn),
        "sensitivity": (tp, fn),
        "specificity": (tn, fp),
        "ppv": (tp, fp),
        "npv": (tn, fn),
    }
    return {k: float(a / (a + b)) if a + b else np.nan for k, (a, b) in shares.items()}


class FeatureSearch(Result):
    """The outcome of :func:`search_features`.

    ``to_data_frame`` gives the scalars, and ``to_xarray`` everything.
    """

    def _table_dims(self) -> list[str]:
        return []

    def _map(self, variable: str | None) -> dict[str, Any]:
        return super()._map(variable or "channel_accuracy")

    def _introduce(self) -> list[str]:
        reference, positive = self.params["groups"]
        accuracy, chance, found, spared = (
            f"{100 * float(self._data[name]):.0f} %"
            for name in ("accuracy", "chance", "sensitivity", "specificity")
        )
        p = float(self._data["p_value"])
        test = ", which was not tested against chance"
        if not np.isnan(p):
            test = f", where chance gives {chance} ({say_p(p)})"
        is_flat = self.params["protocol"] == "flat"
        how = "The features were chosen without the people on whom they were scored."
        if is_flat:
            how = "The features were chosen and scored on the same people."
        return [
            f"The search tells {positive} from {reference} with "
            f"{'an optimistic' if is_flat else 'an'} accuracy of {accuracy}{test}.",
            f"The sensitivity for {positive} is {found}, and the specificity {spared}.",
            how,
        ]

    def _headline(self) -> str:
        return ": ".join(self._summarise())

    def _summarise(self) -> tuple[str, str]:
        shown = ("accuracy", "chance", "sensitivity", "specificity", "p_value")
        protocol = {"flat": "flat (optimistic)"}.get(self.params["protocol"], "nested")
        reference, positive = self.params["groups"]
        return (
            f"{positive} against {reference}, {protocol}",
            ", ".join(f"{name} {say_number(self._data[name])}" for name in shown),
        )

    def best_sets(self) -> Any:
        """List each lead's best set of features, chosen on everyone.

        Returns
        -------
        table : pandas.DataFrame
            The ``channel``, its ``features`` and the ``accuracy`` of the search at
            that lead alone, the best first. The highest is optimistic.
        """
        if "best_set" not in self._data.coords:
            raise ValueError("This result was saved without them: search again.")
        table = self._data["channel_accuracy"].to_dataframe("accuracy").reset_index()
        table = table.rename(columns={"best_set": "features"})
        return table.sort_values("accuracy", ascending=False, ignore_index=True)

    @fill_doc
    def plot(
        self,
        variable: str | None = None,
        *,
        axes: Any = None,
        show: bool = True,
        **options: Any,
    ) -> Any:
        """Plot the truth table, the accuracy of each lead and the sets chosen most.

        Parameters
        ----------
        variable : str | None
            None draws those three; a name draws that variable alone.
        {options_and_figure}
        """
        from ..viz._decisions import plot_search

        if variable is not None or options:
            return super().plot(variable, axes=axes, show=show, **options)
        return plot_search(self._data, self._headline(), axes, show)

    @fill_doc
    def plot_boundary(
        self,
        n_features: int = 2,
        *,
        channel: str | None = None,
        features: list[str] | None = None,
        axes: Any = None,
        show: bool = True,
    ) -> Any:
        """Draw the SVM's boundary for the best set of two or three features.

        The set and the SVM are fitted to everyone, so the picture looks too good.

        Parameters
        ----------
        n_features : 2 | 3
            The size of the set. Three need 3-D axes.
        channel : str | None
            The lead; None takes the search's best.
        features : list of str | None
            Two or three features, in place of the best set.
        {axes_and_figure}
        """
        from ..viz._decisions import plot_boundary

        size = len(features) if features else n_features
        check_int(size, "The number of features", 2, 3)
        channel = channel or self.params["best_channel"]
        wanted = {"channel": channel} | ({"feature": features} if features else {})
        table = self._select(wanted)["_features"]
        x, y = table.values[:, 0], self._data["_targets"].values
        leads, folds = [np.flatnonzero(find_usable(x))], self._data["_folds"].values
        columns = find_best(x, leads, [size], y[:, None], folds)[1].ravel()
        return plot_boundary(
            make_svm().fit(x[:, columns], y),
            x[:, columns],
            y,
            table["feature"].values[columns],
            self.params["groups"],
            f"{channel}, fitted to everyone",
            axes,
            show,
        )
