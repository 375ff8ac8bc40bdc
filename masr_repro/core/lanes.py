"""Eight numbers as one value, for three kernels whose loops the compiler vectorises poorly.

They are the swarm's estimate of gaps, the linear SVM, and the sorting of short runs. With plain
loops, the algorithms that lean on them slow by over a tenth. Use plain loops anywhere else.

Lanes behave as NumPy arrays of eight doubles, or of eight 32-bit whole numbers that wrap around,
and without the compiler that is what they are. Each function's body defines it. In a kernel, the
instructions named above it take its place, and lanes stay in the processor's registers.
"""

import math
import operator
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from .arrays import Floats, Wholes
from .jit import compiled_as

LANES = 8
#: Eight numbers, or the eight truths that come of comparing them.
Lanes = Any

_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_DOUBLES, _SINGLES = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.FloatType(), LANES)
_INTEGERS, _TRUTHS = ir.VectorType(_INDEX, LANES), ir.VectorType(ir.IntType(1), LANES)


class _Vector(types.Type):  # type: ignore[misc]
    """Numba's type for lanes."""


_REALS, _WHOLES, _FLAGS = _Vector("lanes"), _Vector("whole_lanes"), _Vector("lane_flags")
_IN_REGISTERS = {_REALS: _DOUBLES, _WHOLES: _INTEGERS, _FLAGS: _TRUTHS}
_IN_ARRAYS = {types.float64: _REALS, types.int32: _WHOLES}


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IN_REGISTERS[kind])


def _repeat(builder: Any, value: Any) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INDEX(0))
    return builder.shuffle_vector(one, one, ir.VectorType(_INDEX, LANES)(None))


def _lanewise(build: Callable[..., Any]) -> Callable[..., Any]:
    """Give `build`, which writes the instructions, every argument as lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number = types.int32 if _WHOLES in signature.args else types.float64

        def widened(value: Any, kind: Any) -> Any:
            if isinstance(kind, _Vector):
                return value
            return _repeat(builder, context.cast(builder, value, kind, number))

        return build(builder, *map(widened, values, signature.args))

    return generate


def _binary(symbol: Any, instructions: dict[Any, str], *comparison: str) -> None:
    """Define an operator by its instruction for each kind of lanes."""

    def typer(a: Any, b: Any) -> Any:
        kinds = {kind for kind in (a, b) if isinstance(kind, _Vector)}
        if len(kinds) != 1 or not kinds <= instructions.keys():
            return None
        return _FLAGS if comparison else kinds.pop()

    def build(builder: Any, a: Any, b: Any) -> Any:
        kind = next(kind for kind in instructions if _IN_REGISTERS[kind] == a.type)
        return getattr(builder, instructions[kind])(*comparison, a, b)

    type_callable(symbol)(lambda _context: typer)
    for kinds in product((_Vector, types.Number), repeat=2):
        if _Vector in kinds:
            lower_builtin(symbol, *kinds)(_lanewise(build))


_COMPARE = {_REALS: "fcmp_ordered", _WHOLES: "icmp_signed"}
_binary(operator.add, {_REALS: "fadd", _WHOLES: "add"})
_binary(operator.sub, {_REALS: "fsub", _WHOLES: "sub"})
_binary(operator.mul, {_REALS: "fmul"})
_binary(operator.truediv, {_REALS: "fdiv"})
_binary(operator.lt, _COMPARE, "<")
_binary(operator.gt, _COMPARE, ">")
_binary(operator.ge, _COMPARE, ">=")
_binary(operator.eq, _COMPARE, "==")
_binary(operator.and_, {_FLAGS: "and_"})


def _spread(_context: Any, number: Any) -> Any:
    return _REALS(number), _lanewise(lambda _builder, lanes: lanes)


@compiled_as(_spread)
def spread(number: float) -> Lanes:
    """Return a number in every lane."""
    return np.full(LANES, number, np.float64)


def _where(_context: Any, flags: Any, a: Any, b: Any) -> Any:
    kind = _WHOLES if _WHOLES in (a, b) else _REALS
    return kind(flags, a, b), _lanewise(lambda builder, *values: builder.select(*values))


@compiled_as(_where)
def where(flags: Lanes, a: Lanes, b: Lanes) -> Lanes:
    """Take `a` in the lanes where `flags` hold, and `b` in the others."""
    return np.where(flags, a, b)


def _whole(_context: Any, lanes: Any) -> Any:
    return _WHOLES(lanes), _lanewise(lambda builder, value: builder.fptosi(value, _INTEGERS))


@compiled_as(_whole)
def whole(lanes: Lanes) -> Lanes:
    """Return whole numbers, by dropping fractions. Each must fit in 32 bits."""
    return np.full(LANES, lanes).astype(np.int32)


def _single(_context: Any, lanes: Any) -> Any:
    return _REALS(lanes), _lanewise(lambda b, value: b.fpext(b.fptrunc(value, _SINGLES), _DOUBLES))


@compiled_as(_single)
def single(lanes: Lanes) -> Lanes:
    """Round to single precision."""
    return lanes.astype(np.float32).astype(np.float64)


def _as_bits(_context: Any, flags: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        return builder.zext(builder.bitcast(value, ir.IntType(LANES)), _WORD)

    return types.uint64(flags), _lanewise(build)


@compiled_as(_as_bits)
def as_bits(flags: Lanes) -> np.uint64:
    """Return the word whose bit k tells whether lane k holds."""
    return np.uint64(np.packbits(flags, bitorder="little")[0])


def _greatest(_context: Any, lanes: Any) -> Any:
    def build(builder: Any, value: Any) -> Any:
        for step in (4, 2, 1):
            pairing = ir.VectorType(_INDEX, LANES)([k ^ step for k in range(LANES)])
            other = builder.shuffle_vector(value, value, pairing)
            value = builder.select(builder.fcmp_ordered(">", other, value), other, value)
        return builder.extract_element(value, _INDEX(0))

    return types.float64(lanes), _lanewise(build)


@compiled_as(_greatest)
def greatest(lanes: Lanes) -> float:
    """Return the greatest lane. None may be NaN."""
    return float(lanes.max())


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    stored = _IN_REGISTERS[_kind_in(signature.args[0])]
    return builder.bitcast(builder.gep(array.data, [values[1]]), stored.as_pointer())


def _kind_in(array: Any) -> Any:
    if array.layout != "C":
        raise TypeError("lanes need a contiguous array")
    return _IN_ARRAYS[array.dtype]


def _load(_context: Any, array: Any, _start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _kind_in(array)(array, types.int64), generate


@compiled_as(_load)
def load(array: Floats | Wholes, start: int) -> Lanes:
    """Read eight numbers from position `start` of the flattened array, which must have them."""
    return array.take(range(start, start + LANES))


def _load_up_to(_context: Any, array: Any, _start: Any, _end: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        left = builder.sub(values[2], values[1])
        with builder.if_else(builder.icmp_signed(">=", left, _WORD(LANES)), True) as (full, part):
            with full:  # before AVX-512, a mask costs several instructions
                plain = builder.load(address, align=8), builder.block
            with part:
                counts = _repeat(builder, left)
                inside = builder.icmp_signed("<", counts.type(list(range(LANES))), counts)
                arguments = address, _INDEX(8), inside, _DOUBLES([math.nan] * LANES)
                kind = ir.FunctionType(_DOUBLES, [each.type for each in arguments])
                name, module = f"llvm.masked.load.v{LANES}f64.p0", builder.module
                function = module.globals.get(name) or ir.Function(module, kind, name)
                masked = builder.call(function, arguments), builder.block
        lanes = builder.phi(_DOUBLES)
        lanes.add_incoming(*plain)
        lanes.add_incoming(*masked)
        return lanes

    return _kind_in(array)(array, types.int64, types.int64), generate


@compiled_as(_load_up_to)
def load_up_to(array: Floats, start: int, end: int) -> Lanes:
    """Read doubles as `load` does, but nothing from position `end` on: those lanes are NaN."""
    places = start + np.arange(LANES)
    return np.where(places < end, array.take(places, mode="clip"), np.nan)


def _store(_context: Any, array: Any, _start: Any, _lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _kind_in(array)), generate


@compiled_as(_store)
def store(array: Floats | Wholes, start: int, lanes: Lanes) -> None:
    """Write eight numbers from position `start` of the flattened array, which must have room."""
    array.put(range(start, start + LANES), lanes)
