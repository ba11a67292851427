"""Passing our named tuples between compiled functions by their address.

Numba would pass each of their hundreds of numbers alone, and spell out the type at each call. Most
of the machine code, and of the time to make it, would go to copying them. A tuple never changes, so
one that came as an argument, or as a part of one, is handed on where it lies.
"""

from functools import cached_property, reduce
from hashlib import sha256
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.boxing import unbox_tuple
from numba.extending import NativeValue, models, register_model, unbox


def _assigned(variable: ir.AllocaInstr) -> list[Any]:
    """The values so far. Numba also stores zeros, before a variable's life and after it."""
    steps = (step for block in variable.parent.parent.blocks for step in block.instructions)
    stores = (step.operands for step in steps if type(step) is ir.StoreInstr)
    return [new for new, at in stores if at is variable and getattr(new, "constant", 1) is not None]


def _address(builder: Any, value: Any) -> Any:
    """Where a value lies in the arguments, or None."""
    if isinstance(value, ir.ExtractValue):
        whole = _address(builder, value.aggregate)
        return whole and cgutils.gep_inbounds(builder, whole, 0, *value.indices)
    if not isinstance(value, ir.LoadInstr):
        return None
    source, traced = value.operands[0], getattr(builder.module, "traced", None)
    if getattr(source, "holds_record", False):
        return source
    if traced is None or not isinstance(source, ir.AllocaInstr):
        return None
    values = traced.get(source) or _assigned(source)
    if len(values) == 1 and (address := _address(builder, values[0])):
        traced[source] = values
        return address
    return None


def check_traced(module: Any) -> None:
    """A variable that was taken to hold an argument must not have got another value since."""
    for variable in getattr(module, "traced", ()):
        if len(_assigned(variable)) > 1:
            raise RuntimeError(f"{module.name} changes the tuple {variable.name} in a loop")


class _Record(models.TupleModel):
    @cached_property
    def _named(self) -> Any:
        members = super().get_value_type()
        name = sha256(str(members).encode()).hexdigest()[:12]
        named = ir.global_context.get_identified_type(name)
        if named.is_opaque:
            named.set_body(*members.elements)
        return named

    def get_value_type(self) -> Any:
        return self._named

    def get_argument_type(self) -> Any:
        return self._named.as_pointer()

    def as_argument(self, builder: Any, value: Any) -> Any:
        if address := _address(builder, value):
            return address
        copy = cgutils.alloca_once(builder, self._named)
        builder.store(value, copy)
        return copy

    def from_argument(self, builder: Any, address: Any) -> Any:
        address.holds_record = True
        return builder.load(address)


def _ours(kind: Any) -> bool:
    return isinstance(kind, types.NamedTuple) and kind.instance_class.__module__.startswith(
        f"{__package__}."
    )


@register_model(types.NamedTuple)
def _model(manager: Any, kind: Any) -> Any:
    return (_Record if _ours(kind) else models.TupleModel)(manager, kind)


def _fill(kind: Any, given: Any, address: Any, c: Any) -> Any:
    """Unbox a value into its place, and return whether that failed."""
    if _ours(kind):
        members = (
            (each, c.pyapi.tuple_getitem(given, i), cgutils.gep_inbounds(c.builder, address, 0, i))
            for i, each in enumerate(kind)
        )
        return reduce(c.builder.or_, [_fill(*member, c) for member in members])
    if type(kind) is types.Array:
        status = c.pyapi.numba_array_adaptor(given, c.builder.bitcast(address, c.pyapi.voidptr))
        return cgutils.is_not_null(c.builder, status)
    native = c.unbox(kind, given)
    c.builder.store(native.value, address)
    return native.is_error


@unbox(types.NamedTuple)
def _unbox(kind: Any, given: Any, c: Any) -> Any:
    """Without Numba's branches for each member, whose types the dispatcher has seen already."""
    if not _ours(kind) or c.context.enable_nrt:
        return unbox_tuple(kind, given, c)
    address = cgutils.alloca_once(c.builder, c.context.get_value_type(kind), zfill=True)
    failed, address.holds_record = _fill(kind, given, address, c), True
    return NativeValue(c.builder.load(address), is_error=failed)
