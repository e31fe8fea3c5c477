"""Digests that tell whether a saved result still stands."""

import hashlib
import json
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib
import mne
import numpy as np


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return repr(value)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def digest_recording(inst: Any) -> str:
    """Digest what was read, as many formats spread it over several files."""
    samples = hashlib.sha256()
    if isinstance(inst, mne.BaseEpochs):
        pieces = iter(inst.get_data(copy=False))
        metadata = None if inst.metadata is None else inst.metadata.to_csv()
        timing = [inst.events, inst.event_id, inst.times[0], metadata]
    else:
        pieces = (inst.get_data([row]) for row in range(inst.info["nchan"]))
        timing = [inst.first_samp]
    for piece in pieces:
        samples.update(np.ascontiguousarray(piece).data)
    info = inst.info
    return digest(
        samples.hexdigest(),
        timing,
        [dict(mark) for mark in inst.annotations or ()],
        [dict(channel) for channel in info["chs"]],
        [dict(projector) for projector in info["projs"]],
        [info[key] for key in ("sfreq", "bads", "line_freq", "dev_head_t")],
    )


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(c) for c in code.co_consts if isinstance(c, CodeType)]
    return set(code.co_names).union(*inner)


def _describe(value: Any, module: str | None, seen: frozenset) -> Any:
    """Describe a callable by its code and the values that it captures."""
    if id(value) in seen:
        return "itself"
    again = partial(_describe, module=module, seen=seen | {id(value)})
    if isinstance(value, partial):
        return again([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return again([value.__func__, value.__self__])
    if isinstance(value, FunctionType) and module in (None, value.__module__):
        names = sorted(_names_in(value.__code__) & set(value.__globals__))
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, captured]
        return again(
            [parts, [value.__globals__[n] for n in names]], module=value.__module__
        )
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, again(value.co_consts)]
    if isinstance(value, FunctionType | ModuleType | type):
        return value.__name__
    if isinstance(value, dict):
        return again(list(value.items()))
    if isinstance(value, list | tuple):
        return [again(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(digest(again(item)) for item in value)
    call = vars(type(value)).get("__call__")
    try:
        return [
            joblib.hash(value),
            again(call) if isinstance(call, FunctionType) else None,
        ]
    except Exception:  # a lock or an open file: its type is all that lasts
        return type(value).__name__


def digest_function(function: Any) -> str:
    return digest(_describe(function, None, frozenset()))
