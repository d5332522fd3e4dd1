"""The annealer's two inner loops as LLVM vector operations, which LLVM fits to whatever processor it runs on.

Rows here are one or two vectors long, and the loop vectoriser would spend more on set-up than on the work.
numba's cache watches only ``sweep.py``: a change here must come with a change there.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 64  # sites screened at once: one word of flags
STAMP_LANES = 8  # narrow, so that little of a stamp is padding
STAMP_FLOATS = ir.VectorType(ir.FloatType(), STAMP_LANES)
FLOATS = ir.VectorType(ir.FloatType(), LANES)
BYTES = ir.VectorType(ir.IntType(8), LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, vector: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _broadcast(builder: Any, scalar: Any, vector: Any = FLOATS) -> Any:
    first = builder.insert_element(ir.Constant(vector, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None))


@intrinsic
def add_lanes(_: Any, total: Any, at: Any, values: Any, start: Any, scale: Any) -> Any:
    """Add ``scale`` times ``STAMP_LANES`` values from ``start`` to the total from ``at``, in flat float32 memory."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target = _address(context, builder, signature.args[0], arguments[0], arguments[1], STAMP_FLOATS)
        source = _address(context, builder, signature.args[2], arguments[2], arguments[3], STAMP_FLOATS)
        factor = _broadcast(builder, arguments[4], STAMP_FLOATS)
        scaled = builder.fmul(builder.load(source, align=4), factor, flags=["contract"])
        builder.store(builder.fadd(builder.load(target, align=4), scaled, flags=["contract"]), target, align=4)

    return types.void(total, types.intp, values, types.intp, types.float32), emit


@intrinsic
def tempting_lanes(
    _: Any, field: Any, turn: Any, site: Any, step: Any, barrier: Any, at: Any, noise: Any, draw: Any, temperature: Any
) -> Any:
    """Return a bit for each of ``LANES`` sites whose move is allowed and costs less than its thermal noise.

    The move swaps with the site ``step`` further on, or is a flip where ``step`` is 0.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def load(position: int, index: Any, vector: Any) -> Any:
            address = _address(context, builder, signature.args[position], arguments[position], index, vector)
            return builder.load(address, align=1)

        here, offset = arguments[2], arguments[3]
        there = builder.add(here, offset)
        is_flip = builder.icmp_signed("==", offset, offset.type(0))
        zeros = ir.Constant(FLOATS, None)
        own_turn, other_turn = (builder.sitofp(load(1, index, BYTES), FLOATS) for index in (here, there))
        other_field = builder.select(is_flip, zeros, load(0, there, FLOATS))
        difference = builder.fsub(load(0, here, FLOATS), other_field)
        goes_down = builder.fcmp_ordered("<", own_turn, zeros)
        slope = builder.select(goes_down, builder.fneg(difference), difference)
        cost = builder.fadd(load(4, arguments[5], FLOATS), slope)
        # For a flip the other site is the site itself, so the product is positive exactly when it is free to turn.
        polarity = _broadcast(builder, builder.select(is_flip, ir.FloatType()(1), ir.FloatType()(-1)))
        heat = builder.fmul(builder.fmul(own_turn, other_turn), polarity)
        thermal = builder.fmul(load(6, arguments[7], FLOATS), _broadcast(builder, arguments[8]))
        allowance = builder.fmul(thermal, heat)
        allowed = builder.fcmp_ordered(">", heat, zeros)
        flags = builder.and_(allowed, builder.fcmp_ordered("<", cost, allowance))
        return builder.bitcast(flags, ir.IntType(LANES))

    index = types.intp
    return types.int64(field, turn, index, index, barrier, index, noise, index, types.float32), emit


@intrinsic
def lowest_bit(_: Any, flags: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit
