"""Processor instructions that numba has no spelling for."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

# A caller leaves out the first parameter, which numba's own annotation does not say.
intrinsic: Callable[..., Callable[..., Any]] = extending.intrinsic

# A burst of prefetches into the first-level cache is mostly dropped; the outer caches have longer queues.
_FOR_READING = 0
_INTO_OUTER_CACHE = 1
_DATA_CACHE = 1


@intrinsic
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. It never faults."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        at = context.cast(builder, arguments[1], signature.args[1], types.intp)
        address = builder.bitcast(builder.gep(data, [at]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(_FOR_READING), word(_INTO_OUTER_CACHE), word(_DATA_CACHE)])

    return types.void(array, index), generate


@intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return word(word), generate


@intrinsic
def bit_count(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def bits_of(_context: Any, number: Any) -> Any:
    return types.int64(types.float64), _reinterpret


@intrinsic
def float_from(_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), _reinterpret
