"""The Numba decorator and the bit operations that the kernels share."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

ONES = np.uint64(0xFFFFFFFFFFFFFFFF)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile without the GIL, and cache where a folder can be written."""
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def summing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Also let sums be reordered, which vectorises them and still keeps NaN."""
    return kernel(function, fastmath={"reassoc"})


# Each operation has a plain body, which runs under NUMBA_DISABLE_JIT, and an LLVM one.
def popcount(word: Any) -> int:
    """Count the set bits of a uint64."""
    return int(word).bit_count()


def greater_bits(x: np.ndarray, i: int, y: np.ndarray, j: int) -> Any:
    """Pack ``x[i + b] > y[j + b]`` into bit b, for b up to 63, unchecked."""
    return np.packbits(x[i : i + 64] > y[j : j + 64], bitorder="little").view("<u8")[0]


@intrinsic
def _llvm_popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), generate


@intrinsic
def _llvm_greater_bits(typing_context: Any, x: Any, i: Any, y: Any, j: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = ir.VectorType(context.get_data_type(x.dtype), 64)
        vectors = []
        for k in (0, 2):
            array = context.make_array(signature.args[k])(context, builder, args[k])
            start = builder.gep(array.data, [args[k + 1]])
            pointer = builder.bitcast(start, lanes.as_pointer())
            vectors.append(builder.load(pointer, align=4, typ=lanes))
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
