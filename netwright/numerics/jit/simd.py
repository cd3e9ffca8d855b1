"""Eight numbers at a time: SIMD values for kernels.

LLVM vectorises a plain loop 32 numbers at a time and finishes it one by one, so a loop over 10 or 40 commodities
gains nothing, and it vectorises a sum only under `fastmath`. With these values a kernel spells the vector loop out.
They support `+`, `-`, `*` and `/`; LLVM lowers them to whatever the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

WIDTH = 8

_INDEX = ir.IntType(32)


def padded(count: int) -> int:
    """Rounded up to whole lanes."""
    return -(-count // WIDTH) * WIDTH


def aligned(*shape: int) -> NDArray[np.float64]:
    """Zeros that start on a cache line. NumPy's do not, and every eight of them then lie across two."""
    count = math.prod(shape)
    room = np.zeros(count + WIDTH)
    return room[-room.ctypes.data // room.itemsize % WIDTH :][:count].reshape(shape)


class LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH))


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])
    return builder.bitcast(first, context.get_value_type(LanesType(array_type.dtype)).as_pointer())


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """`array[offset:offset + WIDTH]` of a contiguous array, unchecked."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return LanesType(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)

    return types.void(array, types.intp, LanesType(array.dtype)), generate


def _spreader(dtype: Any) -> Any:
    def spread(_: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            blank = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
            return _shuffled(builder, builder.insert_element(blank, values[0], _INDEX(0)), [0] * WIDTH)

        return LanesType(dtype)(dtype), generate

    return intrinsic(spread)


# The same number in every lane.
singles = _spreader(types.float32)
doubles = _spreader(types.float64)


@intrinsic
def widen(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(values[0], context.get_value_type(signature.return_type))

    return LanesType(types.float64)(lanes), generate


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        partial, half = values[0], WIDTH // 2
        while half:
            halves = (_shuffled(builder, partial, list(range(first, first + half))) for first in (0, half))
            partial, half = builder.fadd(*halves), half // 2
        return context.cast(builder, builder.extract_element(partial, _INDEX(0)), lanes.dtype, types.float64)

    return types.float64(lanes), generate


def _pairwise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def pairwise(_: Any, first: Any, second: Any) -> Any:
        return first(first, first), lambda context, builder, signature, values: emit(builder, *values)

    return intrinsic(pairwise)


larger = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _pairwise(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
# `where_positive(test, value)` is `value` in the lanes where `test` is above 0, and 0 in the rest.
where_positive = _pairwise(
    lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, a.type(None)), b, a.type(None))
)


@intrinsic
def if_less(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if first < second else otherwise`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return then(first, second, then, otherwise), generate


@intrinsic
def any_less(_: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(first, second), generate


def _define(symbol: Any, instruction: str) -> None:
    operation = _pairwise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))

    @overload(symbol)
    def _(first: Any, second: Any) -> Any:
        def apply(first: Any, second: Any) -> Any:
            return operation(first, second)

        return apply if isinstance(first, LanesType) and first == second else None


for _symbol, _instruction in (
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define(_symbol, _instruction)
