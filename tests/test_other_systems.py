"""Upgrades, clusters' module paths, and Windows."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from helpers import noise_raw

import mne_nonlin as nl
from mne_nonlin._packages import is_library, list_neighbours, stamp_package

SOURCE = Path(nl.__file__).parent


def launch(folder, *words, **settings):
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True
    )
    assert done.returncode == 0, done.stderr[-500:]
    return done.stdout


def test_a_library_is_known_by_its_record_wherever_it_lies(tmp_path, monkeypatch):
    stamps = []
    for version in ("1", "2"):
        (facts := tmp_path / version / f"shared_lib-{version}.dist-info").mkdir(
            parents=True
        )
        record = f"shared_lib.py,,\n{facts.name}/METADATA,,\n"
        (facts / "RECORD").write_text(record, "utf-8")
        for name in ("shared_lib.py", "my_lab.py"):
            facts.with_name(name).touch()
        monkeypatch.syspath_prepend(facts.parent)
        assert is_library("shared_lib.part") and not is_library("my_lab")
        stamps.append(stamp_package("shared_lib"))
    assert stamps[0] != stamps[1]
    assert is_library("os.path") and is_library("numpy") and not is_library("__main__")


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    copy = tmp_path / "mne_nonlin"
    shutil.copytree(SOURCE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    head = "from ._jit import kernel\n"
    caller = "from ._inner import inner\n@kernel\ndef outer(): return inner()\n"
    (copy / "core/_outer.py").write_text(head + caller, "utf-8")
    code = "from mne_nonlin.core._outer import outer; print(outer())"
    for value in (1, 22):
        inner = f"{head}@kernel\ndef inner(): return {value}\n"
        (copy / "core/_inner.py").write_text(inner, "utf-8")
        assert int(launch(tmp_path, "-c", code)) == value


@pytest.mark.slow
def test_a_cohort_needs_neither_unicode_output_nor_statsmodels(tmp_path):
    rows = ["file,group"]
    for k in range(4):
        noise_raw(4, k).save(tmp_path / f"s{k}_raw.fif")
        rows.append(f"s{k}_raw.fif,{['control', 'Aβ+'][k % 2]}")
    (tmp_path / "t.csv").write_text("\n".join(rows), "utf-8")
    code = (
        "import sys; sys.modules['statsmodels'] = None; import mne_nonlin._cli as c; "
    )
    words = "cohort t.csv --out out --by group --analysis band_power --test ttest"
    code += f"sys.exit(c.main({words.split()}))"
    assert b"A\\u03b2+" in launch(tmp_path, "-c", code, PYTHONIOENCODING="cp1252")


def test_every_package_that_is_imported_is_declared():
    text = SOURCE.with_name("pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    listed = project["dependencies"] + project["optional-dependencies"]["readers"]
    declared = {line.partition(">=")[0].replace("_", "-") for line in listed}
    imported = set()
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    owners = packages_distributions()
    needed = {
        owners.get(name, [name])[0].lower().replace("_", "-") for name in packages
    }
    assert needed - declared == {"distributed"}  # which the extra "dask" brings


def test_what_may_have_changed_since_its_import_is_trusted_by_no_other_process(
    tmp_path, monkeypatch
):
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("lab_plugin", "lab_helper"):
        (tmp_path / f"{name}.py").touch()
        monkeypatch.setitem(sys.modules, name, import_module(name))
    assert list_neighbours("lab_plugin") == ["lab_helper", "lab_plugin"]
    just_written = stamp_package("lab_plugin")
    os.utime(tmp_path / "lab_plugin.py", (0, 0))
    assert stamp_package("lab_plugin") != just_written
