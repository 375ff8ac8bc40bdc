"""Eight doubles as one value, for kernels whose loops are too short for the compiler to vectorise.

Arithmetic and comparisons work lane by lane, and round as they do on single numbers. A plain number
stands for itself in every lane. LLVM maps lanes to whatever registers the processor has, so results
are the same on all. These functions exist only within kernels.

Lanes may also hold 32-bit whole numbers, of which a register takes twice as many. Those add,
subtract and compare, and wrap around where they overflow.
"""

import math
import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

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
_IN_ARRAYS = {types.float64: _DOUBLES, types.float32: _SINGLES, types.int32: _INTEGERS}


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IN_REGISTERS[kind])


def _common(*kinds: Any) -> Any:
    return _WHOLES if _WHOLES in kinds else _REALS


def _repeat(builder: Any, value: Any) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INDEX(0))
    return builder.shuffle_vector(one, one, ir.VectorType(_INDEX, LANES)(None))


def _llvm(builder: Any, name: str, result: Any, *values: Any) -> Any:
    name, kind = f"llvm.{name}", ir.FunctionType(result, [value.type for value in values])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, values)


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


def _unary(symbol: Any, build: Callable[[Any, Any], Any]) -> None:
    type_callable(symbol)(lambda _context: lambda a: a if a == _REALS else None)
    lower_builtin(symbol, _Vector)(_lanewise(build))


def _math(name: str) -> Callable[..., Any]:
    return lambda builder, *values: _llvm(builder, f"{name}.v{LANES}f64", _DOUBLES, *values)


_COMPARE = {_REALS: "fcmp_ordered", _WHOLES: "icmp_signed"}
_binary(operator.add, {_REALS: "fadd", _WHOLES: "add"})
_binary(operator.sub, {_REALS: "fsub", _WHOLES: "sub"})
_binary(operator.mul, {_REALS: "fmul"})
_binary(operator.truediv, {_REALS: "fdiv"})
_binary(operator.lt, _COMPARE, "<")
_binary(operator.le, _COMPARE, "<=")
_binary(operator.gt, _COMPARE, ">")
_binary(operator.ge, _COMPARE, ">=")
_binary(operator.eq, _COMPARE, "==")
_binary(operator.and_, {_FLAGS: "and_"})
_binary(operator.or_, {_FLAGS: "or_"})
_unary(operator.neg, lambda builder, a: builder.fneg(a))
_unary(abs, _math("fabs"))


@intrinsic  # type: ignore[untyped-decorator]
def spread(_context: Any, number: Any) -> Any:
    """Return a number in every lane."""
    return _REALS(number), _lanewise(lambda _builder, lanes: lanes)


@intrinsic  # type: ignore[untyped-decorator]
def fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a * b + c, rounded once."""
    return _REALS(a, b, c), _lanewise(_math("fma"))


@intrinsic  # type: ignore[untyped-decorator]
def where(_context: Any, flags: Any, a: Any, b: Any) -> Any:
    """Take `a` in the lanes where `flags` hold, and `b` in the others."""
    return _common(a, b)(flags, a, b), _lanewise(lambda builder, *values: builder.select(*values))


@intrinsic  # type: ignore[untyped-decorator]
def whole(_context: Any, lanes: Any) -> Any:
    """Return whole numbers, by dropping fractions. Each must fit in 32 bits."""
    return _WHOLES(lanes), _lanewise(lambda builder, value: builder.fptosi(value, _INTEGERS))


@intrinsic  # type: ignore[untyped-decorator]
def as_bits(_context: Any, flags: Any) -> Any:
    """Return the word whose bit k tells whether lane k holds."""

    def build(builder: Any, value: Any) -> Any:
        return builder.zext(builder.bitcast(value, ir.IntType(LANES)), _WORD)

    return types.uint64(flags), _lanewise(build)


@intrinsic  # type: ignore[untyped-decorator]
def positions(_context: Any) -> Any:
    """Return the numbers from 0 to 7."""
    return _REALS(), _lanewise(lambda _builder: _DOUBLES([float(k) for k in range(LANES)]))


@intrinsic  # type: ignore[untyped-decorator]
def single(_context: Any, lanes: Any) -> Any:
    """Round to single precision."""
    return _REALS(lanes), _lanewise(lambda b, value: b.fpext(b.fptrunc(value, _SINGLES), _DOUBLES))


@intrinsic  # type: ignore[untyped-decorator]
def greatest(_context: Any, lanes: Any) -> Any:
    """Return the greatest lane. None may be NaN."""

    def build(builder: Any, value: Any) -> Any:
        for step in (4, 2, 1):
            pairing = ir.VectorType(_INDEX, LANES)([k ^ step for k in range(LANES)])
            other = builder.shuffle_vector(value, value, pairing)
            value = builder.select(builder.fcmp_ordered(">", other, value), other, value)
        return builder.extract_element(value, _INDEX(0))

    return types.float64(lanes), _lanewise(build)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    stored = _IN_ARRAYS[signature.args[0].dtype]
    return builder.bitcast(builder.gep(array.data, [values[1]]), stored.as_pointer())


def _holds(array: Any, *kinds: Any) -> bool:
    return bool(array.layout == "C" and array.dtype in kinds)


def _kind_in(array: Any) -> Any:
    return _WHOLES if array.dtype == types.int32 else _REALS


@intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, array: Any, _start: Any) -> Any:
    """Read eight numbers from position `start` of the flattened array, which must have them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = builder.load(_address(context, builder, signature, values), align=4)
        return builder.fpext(lanes, _DOUBLES) if lanes.type == _SINGLES else lanes

    return (_kind_in(array)(array, types.int64), generate) if _holds(array, *_IN_ARRAYS) else None


@intrinsic  # type: ignore[untyped-decorator]
def load_up_to(_context: Any, array: Any, _start: Any, _end: Any) -> Any:
    """Read doubles as `load` does, but nothing from position `end` on: those lanes are NaN."""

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
                name = f"masked.load.v{LANES}f64.p0"
                masked = _llvm(builder, name, _DOUBLES, *arguments), builder.block
        lanes = builder.phi(_DOUBLES)
        lanes.add_incoming(*plain)
        lanes.add_incoming(*masked)
        return lanes

    signature = _REALS(array, types.int64, types.int64)
    return (signature, generate) if _holds(array, types.float64) else None


@intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, array: Any, _start: Any, _lanes: Any) -> Any:
    """Write eight numbers from position `start` of the flattened array, which must have room."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = builder.fptrunc(values[2], _SINGLES) if array.dtype == types.float32 else values[2]
        builder.store(lanes, _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    signature = types.none(array, types.int64, _kind_in(array))
    return (signature, generate) if _holds(array, *_IN_ARRAYS) else None
