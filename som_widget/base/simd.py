"""Explicit SIMD for numba kernels: a vector type of `LANES` float32 values, and its operations.

LLVM's auto-vectorizer cannot keep a block of running distances and their argmin in registers. With
an explicit vector type it does, and still lowers it to whatever the processor offers.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.cgutils import get_or_insert_function
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, register_model

from som_widget.base.jit import inlined

Lanes = Any  # exists only inside kernels


def _target_features() -> str:
    # The same text keys numba's cache, so a cached kernel always has the width chosen here.
    if config.CPU_FEATURES is not None:
        return str(config.CPU_FEATURES)
    return str(get_host_cpu_features())


# Two registers wide: four rows then have eight independent sums, which hides their latency.
LANES = 32 if "+avx512f" in _target_features() else 16

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()


def _emitting(signature: Any, emit: Callable[..., Any]) -> Any:
    return signature, lambda context, builder, _, args: emit(builder, *args)


def _call(builder: Any, name: str, returns: Any, *args: Any, **flags: Any) -> Any:
    kind = ir.FunctionType(returns, [arg.type for arg in args])
    function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, args, **flags)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """The lanes that start `offset` numbers into a contiguous array. Bounds are not checked."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4, typ=_VECTOR)

    return (_lanes(array, types.intp), emit) if _is_flat(array) else None


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)
        return context.get_dummy_value()

    return (types.void(array, types.intp, _lanes), emit) if _is_flat(array) else None


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start loading the cache line at this offset, which will be read soon."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        address = builder.bitcast(
            _address(context, builder, array, *args), ir.IntType(8).as_pointer()
        )
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])
        return context.get_dummy_value()

    return (types.void(array, types.intp), emit) if _is_flat(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""

    def emit(builder: Any, value: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), value, _INT(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INT, LANES)(None))

    return _emitting(_lanes(types.float32), emit)


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, 2 and so on."""
    return _emitting(_lanes(), lambda _: _VECTOR([_FLOAT(lane) for lane in range(LANES)]))


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    return _emitting(_lanes(_lanes, _lanes), lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def subtract(_: Any, a: Any, b: Any) -> Any:
    return _emitting(_lanes(_lanes, _lanes), lambda builder, a, b: builder.fsub(a, b))


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`."""
    return _emitting(
        _lanes(_lanes, _lanes, _lanes),
        lambda builder, *args: _call(builder, "fmuladd", _VECTOR, *args),
    )


@intrinsic
def smallest(_: Any, a: Any) -> Any:
    """The least lane. No lane may be NaN."""
    return _emitting(
        types.float32(_lanes),
        lambda builder, a: _call(builder, "vector.reduce.fmin", _FLOAT, a, fastmath=["nnan"]),
    )


@intrinsic
def absolute(_: Any, a: Any) -> Any:
    return _emitting(_lanes(_lanes), lambda builder, a: _call(builder, "fabs", _VECTOR, a))


@intrinsic
def root(_: Any, a: Any) -> Any:
    return _emitting(_lanes(_lanes), lambda builder, a: _call(builder, "sqrt", _VECTOR, a))


@intrinsic
def lanes_less(_: Any, a: Any, b: Any) -> Any:
    """An integer with a bit set for each lane in which `a < b`."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return _emitting(types.int64(_lanes, _lanes), emit)


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""
    return _emitting(
        types.int64(types.int64), lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0))
    )


def _chooser(comparison: str) -> Any:
    @intrinsic
    def choose(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
        def emit(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, a, b), yes, no)

        return _emitting(_lanes(_lanes, _lanes, _lanes, _lanes), emit)

    return choose


# Lane by lane, `yes if a < b else no`, and likewise. NaN compares false.
if_less = _chooser("<")
if_equal = _chooser("==")


@inlined
def where_smallest(values: Lanes, indices: Lanes) -> int:
    """The lane of `indices` at which `values` is smallest; the lowest index among ties."""
    return int(smallest(if_equal(values, splat(smallest(values)), indices, splat(math.inf))))
