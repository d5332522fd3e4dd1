"""Short vectors as values in kernels. LLVM fits them to any processor, and the results are the same on all.

The rows that a search works on are a few vectors long, and the loop vectoriser would spend more on set-up than on
the work. Vectors take ``+ - * / & | ^``, unary ``-`` and the comparisons, which give vectors of booleans. A scalar on
either side is converted to the vector's type and repeated. Integers wrap around.

numba's cache watches only a kernel's own file: after a change here, delete the cache.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

# The instruction for integers, and for floats.
ARITHMETIC: dict[Any, tuple[Any, Any]] = {
    operator.add: ("add", "fadd"),
    operator.sub: ("sub", "fsub"),
    operator.mul: ("mul", "fmul"),
    operator.truediv: (None, "fdiv"),
    operator.and_: ("and_", None),
    operator.or_: ("or_", None),
    operator.xor: ("xor", None),
}
COMPARISONS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
    operator.eq: "==",
    operator.ne: "!=",
}


class Vector(types.Type):
    """The numba type of ``lanes`` signed integers, floats or booleans."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.lanes))


def _first_value(context: Any, builder: Any, given: Any, value: Any) -> Any:
    return context.make_array(given)(context, builder, value).data if isinstance(given, types.Array) else value


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Vector) -> Any:
    data = _first_value(context, builder, signature.args[0], arguments[0])
    return builder.bitcast(builder.gep(data, [arguments[1]]), context.get_value_type(vector).as_pointer())


def _spread(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """Return a vector as it is, and a scalar repeated."""
    if isinstance(given, Vector):
        return value
    index = ir.IntType(32)
    empty = ir.Constant(context.get_value_type(vector), None)
    first = builder.insert_element(empty, context.cast(builder, value, given, vector.dtype), index(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(index, vector.lanes), None))


def _common_vector(*given: Any) -> Any:
    vectors = {each for each in given if isinstance(each, Vector)}
    fit = all(isinstance(each, Vector | types.Number | types.Boolean) for each in given)
    return vectors.pop() if fit and len(vectors) == 1 else None


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Return a constant number of values from a flat position in a contiguous array. No bound is checked."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    vector = Vector(array.dtype, lanes.literal_value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, vector), align=1)

    return vector(array, types.intp, lanes), emit


@intrinsic
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, vector), align=1)

    return (types.void(array, types.intp, vector), emit) if vector.dtype == array.dtype else None


@intrinsic
def where(_: Any, chosen: Any, first: Any, second: Any) -> Any:
    """Take ``first`` where ``chosen``, which is a vector of booleans or one boolean, and ``second`` elsewhere."""
    vector = _common_vector(first, second)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pair = (_spread(context, builder, arguments[n], signature.args[n], vector) for n in (1, 2))
        return builder.select(arguments[0], *pair)

    return vector and (vector(chosen, first, second), emit)


@intrinsic
def convert(_: Any, given: Any, like: Any) -> Any:
    """Convert to a scalar type such as ``np.float32``, or to an array's. Floats are cut towards zero, and must fit."""
    vector = Vector(like.dtype, given.lanes)

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if context.get_value_type(given) == context.get_value_type(vector):
            return arguments[0]
        if given.dtype == types.boolean or not getattr(given.dtype, "signed", True):
            name = "uitofp" if vector.is_float else "zext"
        elif given.is_float != vector.is_float:
            name = "fptosi" if given.is_float else "sitofp"
        else:
            names = ("fptrunc", "fpext") if given.is_float else ("trunc", "sext")
            name = names[vector.dtype.bitwidth > given.dtype.bitwidth]
        return getattr(builder, name)(arguments[0], context.get_value_type(vector))

    return vector(given, like), emit


@intrinsic
def vector_of(_: Any, values: Any) -> Any:
    """Make a vector of a tuple of scalars of one type."""
    vector = Vector(values.dtype, values.count)

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        result = ir.Constant(context.get_value_type(vector), None)
        for index, value in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
            result = builder.insert_element(result, value, ir.IntType(32)(index))
        return result

    return vector(values), emit


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return vector.dtype(vector, types.intp), emit


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind, name = context.get_value_type(vector), f"llvm.sqrt.v{vector.lanes}f{vector.dtype.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), name), arguments
        )

    return vector(vector), emit


@intrinsic
def magnitude(_: Any, vector: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        values, zeros = arguments[0], arguments[0].type(None)
        if vector.is_float:
            return builder.select(builder.fcmp_ordered("<", values, zeros), builder.fneg(values), values)
        return builder.select(builder.icmp_signed("<", values, zeros), builder.sub(zeros, values), values)

    return vector(vector), emit


@intrinsic
def flat(_: Any, given: Any) -> Any:
    """Return a tuple with a pointer in place of each contiguous array. It is indexed flatly, and never checked.

    A long kernel compiles far sooner on pointers, as numba copies an array's whole description wherever it is used.
    """
    kinds = [types.CPointer(each.dtype) if isinstance(each, types.Array) else each for each in given]
    result = types.BaseTuple.from_types(kinds, getattr(given, "instance_class", None))

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pairs = zip(given, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        return context.make_tuple(builder, result, [_first_value(context, builder, *pair) for pair in pairs])

    return result(given), emit


def _chooser(comparison: str) -> Any:
    @intrinsic
    def choose(typing: Any, first: Any, second: Any) -> Any:
        kind = typing.unify_types(types.unliteral(first), types.unliteral(second))

        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            compare = builder.fcmp_ordered if isinstance(kind, types.Float) else builder.icmp_signed
            return builder.select(compare(comparison, *arguments), *arguments)

        return kind(kind, kind), emit

    return choose


# For two signed scalars. numba compiles a function for each use of ``min`` and ``max``, which delays the start.
lesser, greater = _chooser("<"), _chooser(">")


@intrinsic
def bits(_: Any, flags: Any) -> Any:
    """Pack up to 64 booleans into an integer, the first lane lowest."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(flags.lanes)), ir.IntType(64))

    return types.int64(flags), emit


@intrinsic
def lowest_bit(_: Any, flags: Any) -> Any:
    """Return the position of the lowest bit that is set. ``flags &= flags - 1`` then clears it."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _define(operation: Any) -> None:
    """Teach numba an operator directly. An ``overload`` would compile a function for each use, and delay the start."""

    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, given: Any, _keywords: Any) -> Any:
            if (vector := _common_vector(*given)) is None:
                return None
            result = Vector(types.boolean, vector.lanes) if operation in COMPARISONS else vector
            return result(*map(types.unliteral, given))

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _common_vector(*signature.args)
        values = [_spread(context, builder, *pair, vector) for pair in zip(arguments, signature.args, strict=True)]
        if operation is operator.neg:
            return builder.fneg(*values) if vector.is_float else builder.sub(values[0].type(None), *values)
        if operation in COMPARISONS:
            return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)(COMPARISONS[operation], *values)
        return getattr(builder, ARITHMETIC[operation][vector.is_float])(*values)

    pairs = [(Vector, Vector)] + [
        (Vector, scalar)[::order] for scalar in (types.Number, types.Boolean) for order in (1, -1)
    ]
    for given in [(Vector,)] if operation is operator.neg else pairs:
        lower_builtin(operation, *given)(emit)


for _operation in (*ARITHMETIC, *COMPARISONS, operator.neg):
    _define(_operation)
