"""From Epochs to a feature matrix, as a scikit-learn transformer."""

from typing import Any, Self

import mne
import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._checks import join_names
from ..analyses._table import ANALYSES, resolve_analyses
from ._table import tabulate

__all__ = ["FeatureExtractor"]

# One row for each epoch, and nothing random in it.
_DEFAULTS = {"pool_epochs": False, "null": None, "reject_by_annotation": False}


class FeatureExtractor(TransformerMixin, BaseEstimator):
    """Turn each epoch into a row of features, by any analysis of single channels.

    Columns run over channels and then features, and have names like ``"Cz: higuchi"``.
    A channel that is flat or NaN in an epoch gives NaN, with a warning: drop it, or
    add an imputer. Fitting learns only the names.

    Parameters
    ----------
    analysis : str
        The analysis, by the name that the command gives it.
    params : dict | None
        Arguments of its function. Here epochs are not pooled, no null is drawn and
        annotations drop no epoch.
    variables : str | list of str | None
        The variables to keep; None takes all measures.
    info : mne.Info | None
        The sensors, needed only if the input is an array.
    tmin : float
        The time of an array's first sample, in seconds.
    n_jobs : int | None
        The number of threads; -1 takes every core.

    Attributes
    ----------
    ch_names_ : list of str
        The channels used.
    leads_ : array of str, shape (n_features,)
        The channel of each column.
    """

    def __init__(
        self,
        analysis: str = "complexity",
        params: dict[str, Any] | None = None,
        *,
        variables: Any = None,
        info: mne.Info | None = None,
        tmin: float = 0.0,
        n_jobs: int | None = None,
    ) -> None:
        self.analysis = analysis
        self.params = params
        self.variables = variables
        self.info = info
        self.tmin = tmin
        self.n_jobs = n_jobs

    def _as_epochs(self, X: Any) -> Any:
        if isinstance(X, mne.BaseEpochs):
            return X
        if isinstance(X, list | tuple) and X and isinstance(X[0], mne.BaseEpochs):
            # Cross-validation splits Epochs into a list of single ones.
            data = np.concatenate([one.get_data(verbose="error") for one in X])
            info, tmin = X[0].info, X[0].times[0]
        elif not isinstance(X, np.ndarray | list):
            raise TypeError(f"X must be Epochs or an array, got {type(X).__name__}.")
        elif self.info is None or np.ndim(X) != 3:
            raise ValueError(
                "An array must have the shape (n_epochs, n_channels, n_times), and "
                "needs info=epochs.info in FeatureExtractor."
            )
        else:
            data, info, tmin = np.asarray(X), self.info, self.tmin
        return mne.EpochsArray(data, info, tmin=tmin, proj=False, verbose="error")

    def _extract(self, X: Any, **fixed: Any) -> tuple[np.ndarray, Any, list[str]]:
        params = resolve_analyses({self.analysis: self.params})[self.analysis]
        analysis, epochs = ANALYSES[self.analysis], self._as_epochs(X)
        defaults = {k: v for k, v in _DEFAULTS.items() if k in analysis.parameters}
        with mne.use_log_level(max(mne.utils.logger.level, 30)):
            result = analysis.run(epochs, defaults | params | fixed, 0, self.n_jobs)
        values, names = tabulate(result, self.variables, "segment")
        if len(values) != len(epochs.events):
            raise ValueError(
                f"{len(epochs.events)} epochs gave {len(values)} rows, which would not "
                "match the labels. Do not pool, and drop bad epochs beforehand."
            )
        return values.reshape(len(values), -1), result, names

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the names of the columns.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_epochs, n_channels, n_times)
            The epochs.
        y : array | None
            Not used.

        Returns
        -------
        self : FeatureExtractor
            The same object.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Learn the names of the columns, and compute the features.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_epochs, n_channels, n_times)
            The epochs.
        y : array | None
            Not used.

        Returns
        -------
        features : array, shape (n_epochs, n_features)
            The features.
        """
        values, result, self._names = self._extract(X)
        self.ch_names_, self._sfreq = result.ch_names, result.info["sfreq"]
        self.leads_ = np.repeat(self.ch_names_, len(self._names))
        return values

    def transform(self, X: Any) -> np.ndarray:
        """Compute the features, of the channels seen in fitting.

        Parameters
        ----------
        X : mne.Epochs | array, shape (n_epochs, n_channels, n_times)
            The epochs.

        Returns
        -------
        features : array, shape (n_epochs, n_features)
            The features.
        """
        check_is_fitted(self)
        epochs = self._as_epochs(X)
        if absent := [name for name in self.ch_names_ if name not in epochs.ch_names]:
            raise ValueError(f"These epochs lack the channels {join_names(absent)}.")
        if not np.isclose(epochs.info["sfreq"], self._sfreq):
            raise ValueError(f"Resample these epochs to {self._sfreq:g} Hz, as in fit.")
        return self._extract(epochs, picks=self.ch_names_)[0]

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns.

        Parameters
        ----------
        input_features : None
            Not used.

        Returns
        -------
        names : array of str, shape (n_features,)
            The names.
        """
        check_is_fitted(self)
        names = [f"{ch}: {name}" for ch in self.ch_names_ for name in self._names]
        return np.array(names, object)
