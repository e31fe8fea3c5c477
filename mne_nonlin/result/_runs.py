"""The spread of a measure over runs of segments or trials, and of a contrast.

Neighbouring segments are alike, so the unit is a run of them. All conditions share one
cutting of the recording into blocks, whose first samples are ``_block_starts``, and
``_block_shares`` says how much of a condition lies in each. The deviations are those of
the jackknife, which leaves out one run at a time. Where two conditions alternate, a run
is a bout. Where they do not, each is cut into even runs, which ``_block_runs`` numbers.
"""

import numpy as np
import xarray as xr

from ._uncertainty import BLOCK, Estimate

STARTS, SHARES, RUNS = "_block_starts", "_block_shares", "_block_runs"
IN_SEQUENCE = "_in_sequence"  # 1 for a contrast of conditions that do not alternate
SHARES_SAMPLES = "_shares"  # of an analysis that brings its own blocks
N_SEGMENTS = "_n_segments"  # n1 n2 / (n1 + n2) of the two conditions of a contrast
FEWEST_SEGMENTS = 4
_FEWEST_BOUTS, _MOST_BOUTS, _JOINED_BOUTS, _MOST_RUNS = 3, 40, 20, 20


def _number_runs(places: np.ndarray) -> np.ndarray:
    """Give each of a condition's segments or trials its run, counted in time.

    Runs grow in length as in number. That keeps the level for values that correlate
    up to 0.8 with their neighbours, which a few segments are too few to rule out.
    """
    distinct, ranks = np.unique(places, return_inverse=True)
    if (n := distinct.size) < FEWEST_SEGMENTS:
        return 0 * ranks
    return ranks * np.clip(round(np.sqrt(n / 3)), 2, _MOST_RUNS) // n


def cut_blocks(starts: list[np.ndarray]) -> np.ndarray:
    """Give the blocks' first samples, from those of each condition's segments.

    A bout lasts until another condition begins. Where bouts are many, as with
    interleaved trials, a block takes several.
    """
    labels = np.repeat(np.arange(len(starts)), [len(each) for each in starts])
    order = np.argsort(every := np.concatenate(starts), kind="stable")
    firsts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    if are_many := firsts.size > _MOST_BOUTS:
        firsts = firsts[np.arange(_JOINED_BOUTS) * firsts.size // _JOINED_BOUTS]
    cuts = [bouts := every[order][firsts]]
    for places in map(np.unique, starts):
        runs = np.unique(_number_runs(places), return_index=True)[1]
        n_blocks = np.unique(np.searchsorted(bouts, places, "right")).size
        if not are_many or n_blocks < runs.size:
            cuts.append(places[runs])
    return np.unique(np.concatenate(cuts))


def _find_gain(shares: np.ndarray) -> np.ndarray:
    """Give what turns a run's part of the residuals into its jackknife deviation."""
    n = np.maximum((shares > 0).sum(axis=-1, keepdims=True), 2)
    return np.sqrt((n - 1) / n) / np.where(shares < 1 - 1e-9, 1 - shares, 1.0)


def measure_spread(
    data: xr.Dataset, names: list[str], places: np.ndarray, starts: np.ndarray
) -> dict[str, xr.Variable]:
    """Give the internal variables of means over segments that start at ``places``."""
    blocks = np.maximum(np.searchsorted(starts, places, "right") - 1, 0)
    members = np.eye(starts.size)[blocks]
    runs = _number_runs(places)
    found = {
        RUNS: xr.Variable(BLOCK, (members * runs[:, None]).max(axis=0)),
        STARTS: xr.Variable(BLOCK, starts.astype(float)),
        SHARES: xr.Variable(BLOCK, members.mean(axis=0)),
    }
    for name in names:
        values = data[name].variable.transpose(..., "segment")
        dims, known = values.dims[:-1], np.isfinite(values.values)
        weights = known / np.maximum(known.sum(axis=-1, keepdims=True), 1)
        x = np.where(known, values.values, 0.0)
        x = np.where(
            known, x - np.take_along_axis(x, known.argmax(-1)[..., None], -1), 0
        )
        residuals = x - (x * weights).sum(axis=-1, keepdims=True)  # 0 if constant
        shares = weights @ members
        deviations = (residuals * weights) @ members * _find_gain(shares)
        n_runs = (shares > 0).sum(axis=-1)
        is_enough = (known.sum(axis=-1) >= FEWEST_SEGMENTS) | (n_runs >= _FEWEST_BOUTS)
        df = np.where(is_enough, n_runs - 1.0, 0.0)
        arrays = (
            xr.DataArray(deviations, dims=(*dims, BLOCK)),
            xr.DataArray(df, dims=dims),
        )
        found |= Estimate(data[name], *arrays).internals(name)
    return found


def _gather(shares: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """Give the matrix from a condition's blocks to its runs, each at its start."""
    used = np.flatnonzero(shares > 0)
    _, firsts, which = np.unique(runs[used], return_index=True, return_inverse=True)
    members = np.zeros((shares.size, shares.size))
    members[used, used[firsts][which]] = 1
    return members


def _join_blocks(*layout: np.ndarray) -> tuple[np.ndarray, ...]:
    """Give two matrices from blocks to runs, and 1 if the conditions do not alternate.

    Blocks of one condition are one run until the other condition comes between them,
    so that a slow drift does not pass for a difference. If that leaves too few, each
    condition's even runs are taken.
    """
    shares, even_runs = np.nan_to_num(layout[:2]), layout[2:]
    kinds = (shares[0] > 0) + 2 * (shares[1] > 0)
    used = np.flatnonzero(kinds)
    is_new = (np.diff(kinds[used], prepend=0) != 0) | (kinds[used] == 3)
    bouts = np.zeros((kinds.size, kinds.size))
    bouts[used, is_new.cumsum() - 1] = 1
    in_sequence = (shares @ bouts > 0).sum(axis=1).min() < _FEWEST_BOUTS
    matrices = []
    for own, runs in zip(shares, even_runs):
        members = _gather(own, runs) if in_sequence else bouts * (own > 0)[:, None]
        matrices.append(members * _find_gain(own @ members) / _find_gain(own)[:, None])
    return *matrices, np.array(float(in_sequence))


def _join_runs(estimate: Estimate, matrix: xr.Variable) -> tuple[xr.Variable, ...]:
    """Give a condition's deviations over runs, and their degrees of freedom."""
    deviations, weights = estimate.deviations, xr.DataArray(matrix)
    assert deviations is not None and estimate.df is not None
    # A channel may be NaN throughout a run, which then does not count.
    n_runs = xr.dot(deviations != 0, weights != 0, dim=BLOCK).sum("_run").variable
    most = (n_runs - 1.0).where(n_runs > 0, (matrix != 0).any(BLOCK).sum("_run") - 1.0)
    joined = xr.dot(deviations, weights, dim=BLOCK).variable
    return joined, np.minimum(estimate.df.variable, most)


def have_same_blocks(first: xr.Dataset, second: xr.Dataset) -> bool:
    if STARTS not in first or STARTS not in second:
        return False
    return first[STARTS].variable.equals(second[STARTS].variable)


def subtract_spreads(
    first: xr.Dataset, second: xr.Dataset, names: list[str]
) -> dict[str, xr.Variable]:
    """Give the internal variables of the differences between two conditions.

    What moves both conditions alike within a run cancels.
    """
    *matrices, in_sequence = xr.apply_ufunc(
        _join_blocks,
        *(data[name].variable for name in (SHARES, RUNS) for data in (first, second)),
        input_core_dims=[[BLOCK]] * 4,
        output_core_dims=[[BLOCK, "_run"]] * 2 + [[]],
        vectorize=True,
    )
    found = {IN_SEQUENCE: in_sequence}
    for name in names:
        (ours, our_df), (theirs, their_df) = (
            _join_runs(Estimate.read(data, name), matrix)
            for data, matrix in zip((first, second), matrices)
        )
        deviations = xr.DataArray(ours - theirs).rename(_run=BLOCK)
        df = np.minimum(our_df, their_df)
        found |= Estimate(first[name], deviations, xr.DataArray(df)).internals(name)
    return found


def copy_layout(data: xr.Dataset) -> dict[str, xr.Variable]:
    """Give what a result made from this one needs for its contrasts."""
    layout = STARTS, SHARES, RUNS, IN_SEQUENCE, SHARES_SAMPLES, N_SEGMENTS
    return {name: data[name].variable for name in layout if name in data}
