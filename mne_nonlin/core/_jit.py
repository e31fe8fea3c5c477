"""The Numba decorator and the bit operations that the kernels share."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, overload

from .._packages import digest_sources

ONES = np.uint64(0xFFFFFFFFFFFFFFFF)
_SOURCES = digest_sources(Path(__file__).parent)


class _ForgivingCache(FunctionCache):
    """Compile anew where a cache file is damaged, and go on if none can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba looks only at the kernel's own file, and not at those that it calls.
        self._cache_file._source_stamp = _SOURCES

    def load_overload(self, *args: Any) -> Any:
        try:
            return super().load_overload(*args)
        except Exception:  # unpickling raises all sorts
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *args: Any) -> None:
        with suppress(Exception):
            super().save_overload(*args)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile without the GIL, and cache where a folder can be written."""
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if hasattr(compiled, "_cache"):  # not under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):
            compiled._cache = _ForgivingCache(function)  # as cache=True would set it
    return compiled


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Also let sums be reordered, which vectorises them and still keeps NaN."""
    return kernel(function, fastmath={"reassoc", "contract"})


def fused_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a product and a sum be one instruction, which rounds once and not twice."""
    return kernel(function, fastmath={"contract"})


def lean_kernel(**options: Any) -> Callable[..., Any]:
    """Make kernels that allocate nothing, and so compile faster and slice for free."""
    return partial(kernel, _nrt=False, **options)


def compiled_as(llvm_body: Any) -> Callable[..., Any]:
    """Put an intrinsic in the place of a plain function, unless the JIT is off."""
    return lambda plain: plain if numba.config.DISABLE_JIT else llvm_body


# Each operation has a plain body, which runs under NUMBA_DISABLE_JIT, and an LLVM one.
def popcount(word: Any) -> int:
    """Count the set bits of a uint64."""
    return int(word).bit_count()


def greater_bits(x: np.ndarray, i: int, y: np.ndarray, j: int) -> Any:
    """Pack ``x[i + b] > y[j + b]`` into bit b, for b up to 63, unchecked."""
    return np.packbits(x[i : i + 64] > y[j : j + 64], bitorder="little").view("<u8")[0]


def _load(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    lanes = ir.VectorType(context.get_data_type(kind.dtype), 64)
    start = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    return builder.load(builder.bitcast(start, lanes.as_pointer()), align=2, typ=lanes)


@intrinsic
def _llvm_order_bits(typing_context: Any, x: Any, i: Any, j: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        gap, other = (_load(context, builder, x, args[0], at) for at in args[1:])
        lanes, octets = gap.type, ir.VectorType(ir.IntType(8), 64)
        # A difference that saturates to 8 bits keeps its sign, in half the registers.
        steps = {
            "ssub.sat": other,
            "smax": lanes([-128] * 64),
            "smin": lanes([127] * 64),
        }
        for name, operand in steps.items():
            operation = builder.module.declare_intrinsic(
                f"llvm.{name}.v64i16", fnty=ir.FunctionType(lanes, [lanes, lanes])
            )
            gap = builder.call(operation, [gap, operand])
        gap = builder.trunc(gap, octets)
        signs = [builder.icmp_signed(way, gap, octets([0] * 64)) for way in "><"]
        words = [builder.bitcast(sign, ir.IntType(64)) for sign in signs]
        return context.make_tuple(builder, signature.return_type, words)

    if x.dtype != types.int16 or x.layout != "C":
        return None
    return types.UniTuple(types.uint64, 2)(x, types.intp, types.intp), generate


@intrinsic
def _llvm_popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), generate


@intrinsic
def _llvm_greater_bits(typing_context: Any, x: Any, i: Any, y: Any, j: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = [
            _load(context, builder, signature.args[k], *args[k : k + 2]) for k in (0, 2)
        ]
        return builder.bitcast(builder.fcmp_ordered(">", *vectors), ir.IntType(64))

    if x.dtype != y.dtype or x.layout != "C" or y.layout != "C":
        return None
    return types.uint64(x, types.intp, y, types.intp), generate


@kernel
def lowest_bit(word: Any) -> int:
    """Give the position of the lowest set bit of a uint64 that is not zero."""
    return popcount(~word & (word - np.uint64(1)))


@overload(popcount)
def _compile_popcount(word: Any) -> Any:
    def compiled(word: Any) -> Any:
        return _llvm_popcount(word)

    return compiled


@overload(greater_bits, inline="always")
def _compile_greater_bits(x: Any, i: Any, y: Any, j: Any) -> Any:
    def compiled(x: Any, i: Any, y: Any, j: Any) -> Any:
        return _llvm_greater_bits(x, i, y, j)

    return compiled


@compiled_as(_llvm_order_bits)
def order_bits(x: np.ndarray, i: int, j: int) -> tuple[Any, Any]:
    """Pack ``x[i + b] > x[j + b]``, and ``<``, for int16 and b up to 63, unchecked."""
    return greater_bits(x, i, x, j), greater_bits(x, j, x, i)
