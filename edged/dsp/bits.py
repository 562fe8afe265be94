"""Bit tricks for kernels. Floats become ordered integers, whose min and max vectorise."""

from typing import Any

from numba import types
from numba.extending import intrinsic

_INTEGER_OF = {types.float32: types.int32, types.float64: types.int64}
_FLOAT_OF = {integer: real for real, integer in _INTEGER_OF.items()}


def _flip_negatives(builder: Any, bits: Any) -> Any:
    """Negative floats run backwards: invert all but their sign. This is its own inverse."""
    all_sign = builder.ashr(bits, bits.type(bits.type.width - 1))
    return builder.xor(bits, builder.lshr(all_sign, bits.type(1)))


def _to_ordered(typing_context: Any, real: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], context.get_value_type(signature.return_type))
        return _flip_negatives(builder, bits)

    return _INTEGER_OF[real](real), generate


def _from_ordered(typing_context: Any, integer: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = _flip_negatives(builder, arguments[0])
        return builder.bitcast(bits, context.get_value_type(signature.return_type))

    return _FLOAT_OF[integer](integer), generate


def _lowest_set_bit(typing_context: Any, integer: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return integer(integer), generate


lowest_set_bit = intrinsic(_lowest_set_bit)
to_ordered = intrinsic(_to_ordered)
from_ordered = intrinsic(_from_ordered)
