"""Passing our named tuples between compiled functions by their address.

Numba would pass each of their hundreds of numbers alone, and spell out the type at each call. Most
of the machine code, and of the time to make it, would go to copying them. A tuple never changes, so
one that came as an argument, or as a part of one, is handed on where it lies. Any other is copied
at each call, so make it outside a hot loop and pass it to a function that holds the loop.
"""

import struct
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


def _address(builder: Any, value: Any, *members: int) -> Any:
    """Where a value, or a member of it, lies in the arguments; or None."""
    if isinstance(value, ir.ExtractValue):
        return _address(builder, value.aggregate, *value.indices, *members)
    if isinstance(value, ir.InsertValue) and members:  # as in a call with starred arguments
        if [*value.indices] == [members[0]]:
            return _address(builder, value.value, *members[1:])
        return _address(builder, value.aggregate, *members) if len(value.indices) == 1 else None
    if not isinstance(value, ir.LoadInstr):
        return None
    source, traced = value.operands[0], getattr(builder.module, "traced", None)
    if getattr(source, "holds_record", False):
        return cgutils.gep_inbounds(builder, source, 0, *members)
    if traced is None or not isinstance(source, ir.AllocaInstr):
        return None
    values = traced.get(source) or _assigned(source)
    if len(values) == 1 and (address := _address(builder, values[0], *members)):
        traced[source] = values
        return address
    return None


def check_traced(module: Any) -> None:
    """A variable that was taken to hold an argument must not have got another value since."""
    for variable in getattr(module, "traced", ()):
        if len(_assigned(variable)) > 1:
            raise RuntimeError(f"{module.name} changes the tuple {variable.name} in a loop")


def _bytes(kind: Any) -> int:
    """A type has at least so many."""
    if isinstance(kind, ir.Aggregate):
        return sum(map(_bytes, kind.elements))
    if isinstance(kind, ir.IntType):
        return max(kind.width // 8, 1)
    return 4 if isinstance(kind, ir.FloatType) else struct.calcsize("P")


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
        copy.align = 8
        builder.store(value, copy)
        return copy

    def from_argument(self, builder: Any, address: Any) -> Any:
        address.holds_record = True
        address.add_attribute("noalias")  # with these, members are read before a loop, not in it
        address.attributes.dereferenceable, address.attributes.align = _bytes(self._named), 8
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
    address.align = 8
    failed, address.holds_record = _fill(kind, given, address, c), True
    return NativeValue(c.builder.load(address), is_error=failed)
