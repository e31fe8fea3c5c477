"""A result is reused only if all that it follows from is known to be unchanged."""

import sys
import types
from functools import partial, update_wrapper

import numpy as np
import pandas as pd
import pytest
from helpers import noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin.cohort._dependencies import Digester
from mne_nonlin.report._page import Page

PLAIN = [
    "def f(x): return x * {n}",
    "def f(x, gain={n}): return x * gain",
    "def f(x, *, gain={n}): return x * gain",
    "def f(x): return x.method_{n}()",
    "GAIN = {n}\ndef g(): return [GAIN for _ in 'ab']\ndef f(x): return g()",
    "def make(gain): return lambda x: x * gain\nf = make([{n}])",
    "def f(x): return f(x - {n})",
    "def f(x): return f.gain\nf.gain = {n}",
    "def f(x):\n from scipy.signal import detrend\n return np.abs(detrend(x)) * {n}",
    "f = partial(nl.compute_irreversibility, dim={n})",
    "f = partial(np.multiply, {n})",
    "def g(x, n): pass\nf = update_wrapper(partial(g, n={n}), g)",
    "def g(x, n): pass\nh = partial(g, n={n})\ndef f(x): return h(x)",
    "def g(x): pass\n@wraps(g)\ndef f(x): return g(x) * {n}",
    "f = [np.mean, np.std][{n} - 1]",
    "f = np.arange(5000); f[2500] = {n}",
    "f = pd.Series(np.arange(500)); f[250] = {n}",
    "f = pd.Series([1.0, 1 + {n}e-12])",
    "f = pd.Index([str({n} if k == 250 else k) for k in range(500)])",
    "f = pd.DataFrame(dict(a=np.arange(500))); f.loc[250, 'a'] = {n}",
    "f = pd.Series(pd.Categorical(['a', 'b'], [['a', 'b'], ['b', 'a']][{n} - 1]))",
    "f = pd.DataFrame(dict(a=[1])); f.attrs['gain'] = {n}",
    "def g(): return {n}\nf = pd.DataFrame(dict(step=[partial(np.add, {n})]))",
    "f = pd.DataFrame(index=['C{n}'])",
    "f = pd.MultiIndex.from_tuples([(1, 2)], names=['side', 'run{n}'])",
    "f = pd.CategoricalIndex(['a', 'b'], [['a', 'b'], ['b', 'a']][{n} - 1])",
    "def make(n):\n return lambda x: n if x else late\n late = 1\nf = make({n})",
    "f = {{(1, 2): {{'a', 'b', {n}}}, 'picks': slice(3)}}",
]
UNCLEAR = [
    "class Step:\n def __call__(self, x): pass\nf = Step()",
    "class Settings: gain = 1\ndef f(x): return Settings.gain",
    "class Mine(partial): pass\nf = Mine(np.std)",
    "class Scaled:\n def __call__(self, x): pass\nf = update_wrapper(Scaled(), np.std)",
    "import lab\ndef f(x): return lab.GAIN",
    "import lab\nf = partial(lambda x, s: s.GAIN, s=lab)",
    "def f(x):\n from lab import GAIN",
    "def f(x):\n from not_yet_imported import GAIN",
    "def f(x):\n from .io import GAIN",
    "f = singledispatch(lambda x: x)",
    "f = cache(lambda x: x)",
    "f = np.frompyfunc(lambda x: x, 1, 1)",
    "f = np.random.default_rng(0).permutation",
    "f = np.ma.masked_array([1, 2], [0, 1])",
    "def f(x): return globals()['gain']",
    "import sys\ndef f(x): return sys.argv[1]",
    "from os import getenv as ask\ndef f(x): return ask('GAIN')",
    "import threading\nlock = threading.Lock()\ndef f(x): return lock",
]


def digest_of(code, cache_key=None):
    names = {"__name__": "__main__", "np": np, "pd": pd, "nl": nl}
    exec("from functools import *\n" + code, names)
    digester = Digester(cache_key)
    return digester("f", names["f"]), bool(digester.unclear)


@pytest.mark.parametrize("code", PLAIN)
def test_a_plain_value_is_known_by_all_of_its_content(code):
    first, same, other = (digest_of(code.format(n=n)) for n in (1, 1, 2))
    assert first == same != other


def test_a_variable_that_the_function_does_not_use_is_left_out():
    code = "info = object()\ndef unused(): return {}\ndef f(raw): return raw.info"
    assert digest_of(code.format(1)) == digest_of(code.format(2))


@pytest.mark.parametrize("code", UNCLEAR)
def test_anything_else_recurs_only_under_a_key(monkeypatch, code):
    monkeypatch.setitem(sys.modules, "lab", types.ModuleType("lab"))
    assert digest_of(code)[1] and digest_of(code) != digest_of(code)
    assert digest_of(code, "v1") == digest_of(code, "v1") != digest_of(code, "v2")


def test_a_key_hides_no_change_that_can_be_seen():
    code = "f = partial(lambda x, model, n: x, model=object(), n={})"
    assert digest_of(code.format(1), "v1") != digest_of(code.format(2), "v1")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)  # they take the time
    noise_raw(10, 0).save(path := tmp_path / "a_raw.fif")
    table = pd.DataFrame({"file": [str(path)]})
    return partial(nl.run_cohort, table, out=tmp_path / "out")


def scale(raw, gain):
    return raw.apply_function(lambda x: x * gain)


def test_new_arguments_of_a_named_partial_give_new_values(run):
    values = []
    for gain, n_reused in ((1, 0), (1, 1), (3, 0)):
        step = update_wrapper(partial(scale, gain=gain), scale)
        cohort = run({"measure": {"function": np.std}}, preprocess=step)
        assert cohort.n_reused == n_reused
        values.append(cohort.results["measure"].get_data())
    assert_allclose(values[2], 3 * values[0])


def test_an_unclear_function_is_named_once_and_reused_only_under_a_key(run):
    settings = types.SimpleNamespace(gain=2)
    run = partial(run, "band_power", preprocess=lambda raw: scale(raw, settings.gain))
    for _ in range(2):
        with pytest.warns(RuntimeWarning, match="preprocess.*Namespace.*key") as said:
            assert run().n_reused == 0
        assert len(said) == 1
    assert [run(cache_key=key).n_reused for key in "aab"] == [0, 1, 0]
    with pytest.raises(TypeError, match="cache_key must be text"):
        run(cache_key=settings)
