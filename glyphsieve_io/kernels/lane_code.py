"""The LLVM code of each operation in `lanes`. It is imported only to compile a kernel."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, register_model, type_callable

_REAL, _WHOLE = ir.FloatType(), ir.IntType(32)
_KINDS = (types.float32, types.int32, types.int16)
_REGISTER_BITS = 256

# What an intrinsic's typing gives: its signature and its lowering, or None for other types.
Typed = tuple[Any, Callable[..., Any]] | None


class _Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count, self.is_real = dtype, count, dtype == types.float32
        self.vector = ir.VectorType(_REAL if self.is_real else ir.IntType(dtype.bitwidth), count)
        super().__init__(f"Lanes({dtype}x{count})")


@register_model(_Lanes)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)  # type: ignore[no-untyped-call]


class _Call:
    """One call that is being compiled."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.result = context, builder, signature.return_type
        self.kinds, self.values = signature.args, values

    def number(self, argument: int) -> Any:
        kind, value = self.kinds[argument], self.values[argument]
        return self.context.cast(self.builder, value, kind, types.intp)

    def pointer(self, argument: int, at: Any, count: int, to: Any) -> Any:
        """To `count` elements of an array, whose bounds NUMBA_BOUNDSCHECK=1 checks."""
        context, builder = self.context, self.builder
        array = context.make_array(self.kinds[argument])(context, builder, self.values[argument])
        if context.enable_boundscheck:
            for end in (at, builder.add(at, at.type(count - 1))):
                cgutils.do_boundscheck(context, builder, end, array.nitems)
        return builder.bitcast(builder.gep(array.data, [at]), to.as_pointer())

    def stored(self, argument: int, count: int) -> Any:
        """The type of `count` elements of an array."""
        return ir.VectorType(self.context.get_data_type(self.kinds[argument].dtype), count)

    def spread(self, argument: int, lanes: _Lanes) -> Any:
        """An argument as lanes. A number fills them all."""
        kind, value = self.kinds[argument], self.values[argument]
        if kind == lanes:
            return value
        number = self.context.cast(self.builder, value, kind, lanes.dtype)
        first = self.builder.insert_element(lanes.vector(ir.Undefined), number, _WHOLE(0))
        return self.shuffled(first, first, [0] * lanes.count)

    def shuffled(self, first: Any, second: Any, order: list[int]) -> Any:
        return self.builder.shuffle_vector(first, second, ir.VectorType(_WHOLE, len(order))(order))

    def widened(self, vector: Any) -> Any:
        fits = vector.type == self.result.vector
        return vector if fits else self.builder.zext(vector, self.result.vector)

    def compared(self, sign: str, first: Any, second: Any) -> Any:
        is_real = first.type.element == _REAL
        compare = self.builder.fcmp_ordered if is_real else self.builder.icmp_signed
        return compare(sign, first, second)

    def chosen(self, sign: str, first: Any, second: Any) -> Any:
        return self.builder.select(self.compared(sign, first, second), first, second)


def _lowering(emit: Callable[[_Call], Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = emit(_Call(context, builder, signature, values))
        return context.get_dummy_value() if result is None else result

    return lower


def _is_flat(array: Any) -> bool:
    """Of what lanes are made of, or of unsigned integers that a whole lane can hold."""
    dtypes = (*_KINDS, types.uint8, types.uint16, types.uint32)
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype in dtypes


def _load(_: Any, array: Any, at: Any, count: Any) -> Typed:
    if not _is_flat(array) or not isinstance(count, types.IntegerLiteral):
        return None
    lanes = _Lanes(array.dtype if array.dtype in _KINDS else types.int32, count.literal_value)

    def emit(call: _Call) -> Any:
        pointer = call.pointer(0, call.number(1), lanes.count, call.stored(0, lanes.count))
        return call.widened(call.builder.load(pointer, align=1))

    return lanes(array, at, count), _lowering(emit)


def _gather(_: Any, array: Any, places: Any, at: Any, count: Any, run: Any) -> Typed:
    constant = all(isinstance(each, types.IntegerLiteral) for each in (count, run))
    if not (constant and _is_flat(array) and _is_flat(places) and places.dtype == types.uint32):
        return None
    lanes = _Lanes(types.int32, count.literal_value)
    word = ir.IntType(array.dtype.bitwidth * run.literal_value)

    def emit(call: _Call) -> Any:
        # One load a lane. A gather instruction is slower than that on many processors.
        builder, first = call.builder, call.number(2)
        vector = ir.VectorType(word, lanes.count)(ir.Undefined)
        for lane in range(lanes.count):
            place = builder.load(call.pointer(1, builder.add(first, first.type(lane)), 1, _WHOLE))
            pointer = call.pointer(0, builder.zext(place, first.type), run.literal_value, word)
            vector = builder.insert_element(vector, builder.load(pointer, align=1), _WHOLE(lane))
        return call.widened(vector)

    return lanes(array, places, at, count, run), _lowering(emit)


def _store(_: Any, array: Any, at: Any, lanes: Any) -> Typed:
    if not _is_flat(array) or not isinstance(lanes, _Lanes):
        return None

    def emit(call: _Call) -> None:
        builder, vector, stored = call.builder, call.values[2], call.stored(0, lanes.count)
        if lanes.is_real and array.dtype == types.uint8:
            wholes = _Lanes(types.int32, lanes.count).vector
            vector = builder.fptosi(builder.fadd(vector, lanes.vector(0.5)), wholes)
            vector = call.chosen("<", call.chosen(">", vector, wholes(0)), wholes(255))
        if vector.type != stored:
            vector = builder.trunc(vector, stored)
        builder.store(vector, call.pointer(0, call.number(1), lanes.count, stored), align=1)

    return types.none(array, at, lanes), _lowering(emit)


def _transpose(_: Any, block: Any) -> Typed:
    """Each pass mixes pairs of rows, in a way that takes one instruction a row."""
    if not _is_flat(block) or block.dtype not in _KINDS:
        return None
    side = _REGISTER_BITS // block.dtype.bitwidth
    half, steps = side // 2, side.bit_length() - 1

    def mixed(apart: int, is_second: bool) -> list[int]:
        """Pieces of `apart` lanes from two rows in turn. Only the last pass crosses the middle."""
        span = max(half, 2 * apart)
        return [
            start + is_second * span // 2 + piece + source + lane
            for start in range(0, side, span)
            for piece in range(0, span // 2, apart)
            for source in (0, side)
            for lane in range(apart)
        ]

    def emit(call: _Call) -> None:
        starts = (cgutils.intp_t(side * row) for row in range(side))
        pointers = [call.pointer(0, start, side, call.stored(0, side)) for start in starts]
        rows = [call.builder.load(pointer, align=1) for pointer in pointers]
        for apart in (1 << step for step in range(steps)):
            rows = [
                call.shuffled(rows[row & ~apart], rows[row | apart], mixed(apart, row & apart > 0))
                for row in range(side)
            ]
        for number, row in enumerate(rows):
            # Within each half, the columns have come out with the bits of their numbers reversed.
            column = number & half | int(f"{number % half:0{steps - 1}b}"[::-1], 2)
            call.builder.store(row, pointers[column], align=1)

    return types.none(block), _lowering(emit)


def _conversion(dtype: Any) -> Callable[..., Typed]:
    def convert(_: Any, lanes: Any) -> Typed:
        def emit(call: _Call) -> Any:
            if lanes == call.result:
                return call.values[0]
            to_whole = call.builder.fptosi if lanes.is_real else call.builder.sext
            change = call.builder.sitofp if call.result.is_real else to_whole
            return change(call.values[0], call.result.vector)

        return _Lanes(dtype, lanes.count)(lanes), _lowering(emit)

    return convert


def _named(name: str, lanes: _Lanes, call: _Call, *operands: Any) -> Any:
    """One of LLVM's own functions of real lanes. Care for NaN would triple the cost of a limit."""
    kind = ir.FunctionType(lanes.vector, [lanes.vector] * len(operands))
    full_name = f"llvm.{name}.v{lanes.count}f32"
    function = cgutils.get_or_insert_function(call.builder.module, kind, full_name)
    return call.builder.call(function, operands, fastmath=("nnan", "nsz"))


def _function(name: str) -> Callable[..., Typed]:
    def function(_: Any, lanes: Any) -> Typed:
        return lanes(lanes), _lowering(lambda call: _named(name, lanes, call, call.values[0]))

    return function


def _limit(name: str, sign: str) -> Callable[..., Typed]:
    def limit(_: Any, lanes: Any, bound: Any) -> Typed:
        def emit(call: _Call) -> Any:
            both = call.values[0], call.spread(1, lanes)
            return _named(name, lanes, call, *both) if lanes.is_real else call.chosen(sign, *both)

        return lanes(lanes, bound), _lowering(emit)

    return limit


def _define(function: Any, on_reals: str | None, on_wholes: str) -> None:
    """An operator, by the names of its two instructions, or by the sign of a comparison."""
    compares = function is operator.ge

    def typer(first: Any, second: Any) -> Any:
        lanes, other = (first, second) if isinstance(first, _Lanes) else (second, first)
        if not isinstance(lanes, _Lanes) or (lanes.is_real and not on_reals):
            return None
        if other == lanes or isinstance(other, types.Number if lanes.is_real else types.Integer):
            return _Lanes(types.int32, lanes.count) if compares else lanes
        return None

    def emit(call: _Call) -> Any:
        lanes = next(kind for kind in call.kinds if isinstance(kind, _Lanes))
        name = on_reals if on_reals and lanes.is_real else on_wholes
        operands = call.spread(0, lanes), call.spread(1, lanes)
        if compares:
            return call.widened(call.compared(name, *operands))
        return getattr(call.builder, name)(*operands)

    type_callable(function)(lambda _: typer)
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(_lowering(emit))


_define(operator.add, "fadd", "add")
_define(operator.sub, "fsub", "sub")
_define(operator.mul, "fmul", "mul")
_define(operator.ge, ">=", ">=")
_define(operator.and_, None, "and_")
_define(operator.rshift, None, "lshr")

_DEFINITIONS: dict[str, Callable[..., Any]] = {
    "load": _load,
    "gather": _gather,
    "store": _store,
    "transpose": _transpose,
    "real": _conversion(types.float32),
    "whole": _conversion(types.int32),
    "floor": _function("floor"),
    "root": _function("sqrt"),
    "at_least": _limit("maxnum", ">"),
    "at_most": _limit("minnum", "<"),
}
_OPERATIONS = {
    name: intrinsic(prefer_literal=name in ("load", "gather"))(definition)
    for name, definition in _DEFINITIONS.items()
}
cpu_target.typing_context.refresh()
cpu_target.target_context.refresh()


def type_of(name: str) -> Any:
    return cpu_target.typing_context.resolve_value_type(_OPERATIONS[name])
