"""A fixed-width vector type for numba, so that a row's sums stay in registers.

The vectors are LLVM's own, which it lowers to whatever the processor has: AVX-512, AVX2, NEON or scalars.
A width is given as a tuple of that length. Arithmetic takes the type of its left operand.
Nothing is reassociated, so one lane's result never depends on its neighbours.
"""

import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray


def aligned(shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
    """Zeros that start on a cache line; a vector that straddles two lines loads at half the speed."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(shape)


class Vector(types.Type):
    """``count`` floating-point numbers of type ``dtype``."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _coerce(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """Repeat a scalar across the lanes, or change a vector's precision."""
    target = context.get_value_type(wanted)
    if not isinstance(given, Vector):
        scalar = context.cast(builder, value, given, wanted.dtype)
        first = builder.insert_element(target(ir.Undefined), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), wanted.count)(None))
    if given.dtype == wanted.dtype:
        return value
    if isinstance(given.dtype, types.Integer):
        return builder.sitofp(value, target)
    return (builder.fpext if wanted.dtype.bitwidth > given.dtype.bitwidth else builder.fptrunc)(value, target)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any, width: Any) -> Any:
    """The vector that starts at a flat index of a contiguous array. Bounds are not checked."""
    vector = Vector(array.dtype, width.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, context.get_value_type(vector))
        return builder.load(address, align=4)

    return vector(array, index, width), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of ``load``, rounding to the array's precision."""
    vector = Vector(array.dtype, value.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rounded = _coerce(context, builder, arguments[2], value, vector)
        builder.store(rounded, _address(context, builder, signature, arguments, rounded.type), align=4)
        return context.get_dummy_value()

    return types.none(array, index, value), emit


@intrinsic
def load_four(_: Any, array: Any, index: Any) -> Any:
    """Four neighbouring unsigned integers by one wide load, which leaves the load units to the vectors."""
    bits, result = array.dtype.bitwidth, types.UniTuple(types.intp, 4)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(4 * bits)
        word = builder.load(_address(context, builder, signature, arguments, wide), align=2)
        shifts = range(0, 4 * bits, bits)
        parts = [builder.trunc(builder.lshr(word, wide(shift)), ir.IntType(bits)) for shift in shifts]
        if sys.byteorder == "big":
            parts.reverse()
        return context.make_tuple(
            builder, result, [context.cast(builder, part, array.dtype, types.intp) for part in parts]
        )

    return result(array, index), emit


@intrinsic
def call(_: Any, address: Any, first: Any, second: Any, count: Any) -> Any:
    """Call the C function at an address with the starts of two arrays and a count. It returns nothing."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        starts = [context.make_array(signature.args[n])(context, builder, arguments[n]).data for n in (1, 2)]
        given = [*starts, context.cast(builder, arguments[3], count, types.intp)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), given)
        return context.get_dummy_value()

    return types.none(address, first, second, count), emit


@intrinsic
def like(_: Any, model: Any, value: Any) -> Any:
    """A scalar or vector as a vector of the model's type."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _coerce(context, builder, arguments[1], value, model)

    return model(model, value), emit


@intrinsic
def interleaved(_: Any, a: Any, b: Any) -> Any:
    """One vector that takes its lanes from two in turn."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        order = [lane + a.count * second for lane in range(a.count) for second in (0, 1)]
        return builder.shuffle_vector(*arguments, ir.VectorType(ir.IntType(32), len(order))(order))

    return Vector(a.dtype, 2 * a.count)(a, b), emit


@intrinsic
def is_single(_: Any, vector: Any) -> Any:
    """Whether a vector is float32. Unlike an array's ``itemsize``, this is known when compiling."""
    return types.boolean(vector), lambda context, *_: context.get_constant(
        types.boolean, vector.dtype.bitwidth == 32
    )


def _lanewise(instruction: Callable[..., Any], *operands: Any) -> Any:
    """The typing and code of one instruction, with every operand coerced to the first one's type."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, operands, strict=True)
        return instruction(builder, *(_coerce(context, builder, *pair, operands[0]) for pair in pairs))

    return operands[0](*operands), emit


def _builtin(name: str) -> Callable[..., Any]:
    def call(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        symbol = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
        kind = ir.FunctionType(vector, [vector] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), values)

    return call


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the processor has it."""
    return _lanewise(_builtin("fmuladd"), a, b, c)


@intrinsic
def nearest(_: Any, a: Any) -> Any:
    """The nearest whole numbers."""
    return _lanewise(_builtin("rint"), a)


@intrinsic
def root(_: Any, a: Any) -> Any:
    """The square roots."""
    return _lanewise(_builtin("sqrt"), a)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    """The larger of two values in each lane."""
    return _lanewise(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y), a, b)


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    """The smaller of two values in each lane."""
    return _lanewise(lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y), a, b)


def _define(symbol: Any, instruction: Callable[..., Any]) -> None:
    """Not by ``overload``, which would compile a function for each pair of types."""

    @type_callable(symbol)
    def _(_: Any) -> Any:
        return lambda a, b: a if isinstance(a, Vector) else None

    @lower_builtin(symbol, Vector, types.Any)
    def _(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _lanewise(instruction, *signature.args)[1](context, builder, signature, arguments)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
