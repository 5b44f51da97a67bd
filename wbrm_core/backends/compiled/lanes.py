"""A number type for kernels that holds LANES floats and computes on all of them at once.

A band recurrence is serial along the rows, but the same for every energy. Written with this type
it reads like the recurrence for one energy, and LLVM maps it to whatever vector instructions the
processor has. Numba's own loop vectorizer is two to three times slower on loops this short.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_jitable, register_model

from ...arrays import Floats

LANES = 32

# Its type hints describe the definition, which takes one argument more than a call does.
intrinsic: Any = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _address(context: Any, builder: Any, kinds: Any, arguments: Any) -> Any:
    array = context.make_array(kinds[0])(context, builder, arguments[0])
    indices = [
        context.cast(builder, index, kind, types.intp)
        for index, kind in zip(cgutils.unpack_tuple(builder, arguments[1]), kinds[1], strict=True)
    ]
    indices.append(context.get_constant(types.intp, 0))
    first = cgutils.get_item_pointer(context, builder, kinds[0], array, indices)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _holds_lanes(array: Any, index: Any) -> bool:
    return array.layout == "C" and array.dtype == types.float64 and array.ndim == len(index) + 1


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """`number` in every lane."""
    return _LANES(number), lambda context, builder, _, values: _as_vector(
        context, builder, values[0], number
    )


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`, where `index` is a tuple for all axes but the last, which has LANES."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values), align=8)

    return (_LANES(array, index), generate) if _holds_lanes(array, index) else None


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index] = lanes`"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature.args, values), align=8)

    return (types.void(array, index, _LANES), generate) if _holds_lanes(array, index) else None


@register_jitable
def empty(*shape: int) -> Floats:
    """An array with a last axis of LANES, aligned so that no load straddles two cache lines."""
    size = LANES
    for length in shape:
        size *= length
    flat = np.empty(size + 8)
    start = (8 - np.int64(flat.ctypes.data % 64) // 8) % 8
    return flat[start : start + size].reshape((*shape, LANES))


def _define(operators: tuple[Any, ...], instruction: Callable[[Any, Any, Any], Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            first = _as_vector(context, builder, values[0], left)
            return instruction(builder, first, _as_vector(context, builder, values[1], right))

        return _LANES(left, right), generate

    for symbol in operators:
        overload(symbol)(
            lambda left, right: (
                (lambda left, right: apply(left, right)) if _LANES in (left, right) else None
            )
        )


_FUSED = ("contract",)
_define((operator.add, operator.iadd), lambda code, x, y: code.fadd(x, y, flags=_FUSED))
_define((operator.sub, operator.isub), lambda code, x, y: code.fsub(x, y, flags=_FUSED))
_define((operator.mul, operator.imul), lambda code, x, y: code.fmul(x, y, flags=_FUSED))
_define((operator.truediv,), lambda code, x, y: code.fdiv(x, y))
# A comparison gives 1.0 in the lanes where it holds, and 0.0 in the others.
_define((operator.lt,), lambda code, x, y: code.uitofp(code.fcmp_ordered("<", x, y), _VECTOR))
