"""Sixteen coins at once, as vector instructions. LLVM splits them for processors with shorter vectors."""

from typing import Any

from llvmlite import ir
from numba import types

from imnb._runtime.intrinsics import intrinsic

LANES = 16
_WORD = ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, LANES)
# The shifts and factors of the hash triple32 (Wellons, 2018, public domain).
_ROUNDS = ((17, 0xED5AD4BB), (11, 0xAC4C1B51), (15, 0x31848BAB))
_LAST_SHIFT = 14


@intrinsic
def live_bits(_context: Any, coins: Any, lows: Any, widths: Any, first: Any, world: Any) -> Any:
    """Bit i says whether edge `first + i` is live. With `lows=None`, every interval starts at 0.

    The arrays are uint32, and must go on for `LANES` items from `first`.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        at = context.cast(builder, arguments[3], first, types.intp)

        def load(place: int) -> Any:
            data = context.make_array(signature.args[place])(context, builder, arguments[place]).data
            address = builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())
            return builder.load(address, align=4)

        faces = _flipped(builder, load(0), arguments[4])
        if lows != types.none:
            faces = builder.sub(faces, load(1))  # wraps round below the interval
        live = builder.icmp_unsigned("<", faces, load(2))
        return builder.zext(builder.bitcast(live, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(coins, lows, widths, first, types.uint64), generate


def _flipped(builder: Any, bits: Any, world: Any) -> Any:
    """31 bits for each coin. The halves of the world's key enter before the first two rounds."""
    halves = [builder.trunc(half, _WORD) for half in (world, builder.lshr(world, world.type(32)))]
    for shift, factor in _ROUNDS:
        if halves:
            bits = builder.add(bits, _in_every_lane(builder, halves.pop()))
        bits = builder.mul(builder.xor(bits, builder.lshr(bits, _constant(shift))), _constant(factor))
    return builder.lshr(builder.xor(bits, builder.lshr(bits, _constant(_LAST_SHIFT))), _constant(1))


def _constant(number: int) -> Any:
    return _VECTOR([number] * LANES)


def _in_every_lane(builder: Any, word: Any) -> Any:
    alone = builder.insert_element(_constant(0), word, _WORD(0))
    return builder.shuffle_vector(alone, alone, _constant(0))
