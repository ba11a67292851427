"""Sixteen numbers at a time, in whatever vector registers the processor has.

The compiler's own vectoriser cannot keep six sums in registers, nor turn comparisons into bits.
Lanes take `+ - * /`, `abs` and comparisons, with other lanes or with a number. Each lane rounds as
a scalar would.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
Lanes = Any
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
_PLACES = np.argsort(1 - _BITS, axis=1, kind="stable").astype(np.uint32).tobytes()
"""For each byte, eight places that start with those of its set bits."""
_EIGHT = ir.VectorType(ir.IntType(32), 8)


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


_MASK = _Lanes(types.boolean)


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        each = ir.IntType(1) if kind == _MASK else manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(each, WIDTH))


def _spread(context: Any, builder: Any, kind: _Lanes, given: Any, value: Any) -> Any:
    if isinstance(given, _Lanes):
        return value
    empty = ir.Constant(context.get_value_type(kind), ir.Undefined)
    number = context.cast(builder, value, given, kind.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _operation(function: Any, count: int, emit: Callable[..., Any], result: Any = None) -> Any:
    """Teach Numba a function of `count` arguments, of which the last lanes give the type."""

    def kind_of(*given: Any) -> _Lanes | None:
        return next((kind for kind in reversed(given) if isinstance(kind, _Lanes)), None)

    def typer(*given: Any) -> Any:
        return kind_of(*given) and (result or kind_of(*given))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, pairs = kind_of(*signature.args), zip(signature.args, values, strict=True)
        assert kind is not None
        return emit(builder, *(_spread(context, builder, kind, *pair) for pair in pairs))

    typers = (lambda a: typer(a), lambda a, b: typer(a, b), lambda a, b, c: typer(a, b, c))
    type_callable(function)(lambda context: typers[count - 1])
    for mix in range(1, 1 << count):
        kinds = (_Lanes if mix >> place & 1 else types.Number for place in range(count))
        lower_builtin(function, *kinds)(lower)
    return function


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        full = f"llvm.{name}.v{WIDTH}{kind.element.intrinsic_name}"
        signature = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(builder.module.declare_intrinsic(full, (), signature), values)

    return emit


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


for _python, _emit in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
    (operator.and_, ir.IRBuilder.and_),
    (operator.or_, ir.IRBuilder.or_),
):
    _operation(_python, 2, _emit)
for _python, _sign in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">")):
    _operation(_python, 2, lambda builder, a, b, s=_sign: builder.fcmp_ordered(s, a, b), _MASK)
_operation(operator.neg, 1, ir.IRBuilder.fneg)
_operation(abs, 1, _llvm("fabs"))

root = _operation(lambda x: None, 1, _llvm("sqrt"))
with_sign = _operation(lambda x, of: None, 2, _llvm("copysign"))
fused = _operation(lambda a, b, c: None, 3, _llvm("fmuladd"))
"""a·b + c."""
where = _operation(lambda mask, a, b: None, 3, ir.IRBuilder.select)
"""One of a and b must be lanes."""
bits = _operation(lambda mask: None, 1, _bits, types.intp)
"""The first lane is the lowest bit."""
count = _operation(lambda mask: None, 1, lambda b, mask: b.ctpop(_bits(b, mask)), types.intp)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, place: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    lanes = context.get_value_type(_Lanes(kind.dtype))
    return builder.bitcast(builder.gep(data, [place]), lanes.as_pointer()), lanes


@intrinsic
def _load(typing: Any, array: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, array, *values)[0], align=1)

    return (_Lanes(array.dtype)(array, types.intp), emit) if array.layout == "C" else None


@intrinsic
def _store(typing: Any, array: Any, place: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointer, kind = _pointer(context, builder, array, *values[:2])
        same = lanes.dtype == array.dtype
        builder.store(values[2] if same else builder.fpext(values[2], kind), pointer, align=1)

    return (types.void(array, types.intp, lanes), emit) if array.layout == "C" else None


load: Any = _load
"""From a place in a contiguous array, counted along its memory. Nothing checks its end."""
store: Any = _store


def _places_in(context: Any, builder: Any, byte: Any) -> Any:
    table = context.insert_const_bytes(builder.module, _PLACES, "places")
    return builder.load(builder.gep(table.bitcast(_EIGHT.as_pointer()), [byte]), align=1)


def _permuted(context: Any, builder: Any, given: Any, places: Any) -> Any:
    """LLVM has no instruction for this but those of each processor."""
    if "+avx2" in context.codegen().magic_tuple()[2].split(","):
        signature = ir.FunctionType(_EIGHT, [_EIGHT, _EIGHT])
        permute = builder.module.declare_intrinsic("llvm.x86.avx2.permd", (), signature)
        return builder.call(permute, [given, places])
    out = _EIGHT(None)
    for lane in map(_EIGHT.element, range(8)):
        taken = builder.extract_element(given, builder.extract_element(places, lane))
        out = builder.insert_element(out, taken, lane)
    return out


def _eight_at(context: Any, builder: Any, kind: Any, array: Any, place: Any) -> Any:
    return builder.bitcast(_pointer(context, builder, kind, array, place)[0], _EIGHT.as_pointer())


@intrinsic
def _list_byte(typing: Any, byte: Any, first: Any, out: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (byte, first, out, place), zeros = values, _EIGHT(None)
        first = builder.insert_element(zeros, first, first.type(0))
        first = builder.shuffle_vector(first, zeros, zeros)
        places = builder.add(_places_in(context, builder, byte), first)
        builder.store(places, _eight_at(context, builder, signature.args[2], out, place), align=1)
        return builder.add(place, builder.ctpop(byte))

    return types.intp(types.intp, types.uint32, types.uint32[::1], types.intp), emit


list_byte: Any = _list_byte
"""Write the places of a byte's set bits, from `first`, and return where they end in `out`.

All eight places are written to.
"""


@intrinsic
def _pack_byte(typing: Any, byte: Any, source: Any, first: Any, out: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = builder.load(_eight_at(context, builder, source, *values[1:3]), align=1)
        packed = _permuted(context, builder, given, _places_in(context, builder, values[0]))
        builder.store(packed, _eight_at(context, builder, out, *values[3:]), align=1)
        return builder.add(values[4], builder.ctpop(values[0]))

    fits = source.dtype == out.dtype and out.dtype.bitwidth == 32
    return (types.intp(types.intp, source, types.intp, out, types.intp), emit) if fits else None


pack_byte: Any = _pack_byte
"""As `list_byte`, but it writes the 32-bit numbers that `source` has at those places."""
