"""Numba types that let a plain scalar loop run on several series at once.

    Lanes   one float64 from each of a few series, held in vector registers
    Mask    the outcome of comparing Lanes
    Tile    those series side by side: `tile[t]` is Lanes, `tile[lanes]` takes a row per lane,
            and `tile + t` is the tile from row t on
    Slab    a run of tiles: `slab[k]` is a Tile

Each operation is one IEEE operation per lane, and the compiler may not fuse or reorder them. So a
series gets the same bits whatever its neighbours are and however many lanes there are.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import NativeValue, lower_builtin, lower_cast, models, register_model, unbox

_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class _Wide(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"{type(self).__name__}({width})")


class LanesType(_Wide):
    def unify(self, context: Any, other: Any) -> Any:
        """Let `total = 0.0` start a sum of Lanes."""
        return self if isinstance(other, types.Float | types.Integer) else None


class MaskType(_Wide):
    pass


class TileType(_Wide):
    pass


class SlabType(_Wide):
    pass


@register_model(LanesType)
@register_model(MaskType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Wide) -> None:
        element = _DOUBLE if isinstance(kind, LanesType) else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


@register_model(TileType)
@register_model(SlabType)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Wide) -> None:
        members = [
            ("data", types.CPointer(types.float64)),
            ("size", types.intp),
            ("rows", types.intp),
        ]
        super().__init__(manager, kind, members)


@unbox(TileType)
@unbox(SlabType)
def _borrow(kind: _Wide, obj: Any, c: Any) -> Any:
    """Point into the caller's array, which outlives the call: no reference counts in loops."""
    array_type = types.Array(types.float64, 3 if isinstance(kind, SlabType) else 1, "C")
    native = c.unbox(array_type, obj)
    array = c.context.make_array(array_type)(c.context, c.builder, native.value)
    shape = cgutils.unpack_tuple(c.builder, array.shape)
    if isinstance(kind, TileType):
        shape = [c.builder.sdiv(shape[0], _INT64(kind.width)), _INT64(1)]
    with c.builder.if_then(c.builder.not_(native.is_error)):
        c.context.nrt.decref(c.builder, array_type, native.value)
    view = cgutils.make_anonymous_struct(c.builder, [array.data, shape[0], shape[1]])
    return NativeValue(view, is_error=native.is_error)


def _declare(function: Any, typer: Callable[..., Any]) -> None:
    """Teach numba the signatures that `typer` gives for calls that involve our types."""

    class Template(AbstractTemplate):
        def generic(self, args: tuple[Any, ...], kws: Any) -> Any:
            wide = [arg for arg in args if isinstance(arg, _Wide)]
            return typer(LanesType(wide[0].width), *args) if wide else None

    infer_global(function)(Template)


def _pack(builder: Any, values: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(values[0].type, len(values)), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INT32(lane))
    return vector


def _unpack(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_element(vector, _INT32(lane)) for lane in range(vector.type.count)]


@lower_cast(types.Float, LanesType)
@lower_cast(types.Integer, LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: _Wide, value: Any) -> Any:
    value = _pack(builder, [context.cast(builder, value, source, types.float64)])
    return builder.shuffle_vector(value, value, ir.VectorType(_INT32, target.width)(None))


# Arithmetic. The Python bodies say what the compiled forms do to each lane.


def where(mask: Any, a: Any, b: Any) -> Any:
    return a if mask else b


def minimum(a: Any, b: Any) -> Any:
    """Gives `b` if either is NaN."""
    return a if a < b else b


def maximum(a: Any, b: Any) -> Any:
    """Gives `b` if either is NaN."""
    return a if a > b else b


def floor(a: Any) -> Any:
    return a // 1


def sqrt(a: Any) -> Any:
    return a**0.5


def log(a: Any) -> Any:
    return math.log(a)


def power_of_two(a: Any) -> Any:
    """The largest that does not exceed a, which must be positive and not subnormal."""
    return 2.0 ** (math.frexp(a)[1] - 1)


def fma(a: Any, b: Any, c: Any) -> Any:
    """In one instruction, where the processor has it."""
    return a * b + c


def highest(lanes: Any) -> int:
    """The largest of some whole numbers."""
    return int(max(lanes))


def next_end(ends: Any, t: int) -> int:
    """The first of the lanes' ends that lies after t; t if none does.

    A loop that runs from each end to the next, and keeps the sums of the lanes that end there,
    needs no masks inside.
    """
    return int(min((end for end in ends if end > t), default=t))


def everywhere(mask: Any) -> bool:
    return all(mask)


def anywhere(mask: Any) -> bool:
    return any(mask)


def _operation(function: Any, arguments: str, result: str, emit: Callable[..., Any]) -> None:
    """Define `function` on Lanes (L) and Masks (M); it may also give an int (i) or a bool (b)."""

    def typer(lanes: LanesType, *args: Any) -> Any:
        kinds = {"L": lanes, "M": MaskType(lanes.width), "i": types.intp, "b": types.boolean}
        wanted = [kinds[code] for code in arguments]
        fits = len(args) == len(wanted) and all(
            types.unliteral(arg) == kind or (kind == lanes and lanes.unify(None, arg))
            for arg, kind in zip(args, wanted, strict=True)
        )
        return kinds[result](*wanted) if fits else None

    _declare(function, typer)
    classes = [{"L": LanesType, "M": MaskType, "i": types.Integer}[code] for code in arguments]
    lower_builtin(function, *classes)(lambda context, builder, sig, args: emit(builder, *args))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *args: Any) -> Any:
        signature = ir.FunctionType(args[0].type, [arg.type for arg in args])
        full_name = f"llvm.{name}.v{args[0].type.count}f64"
        function = cgutils.get_or_insert_function(builder.module, signature, full_name)
        return builder.call(function, args)

    return emit


def _compare(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choose(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _emit_highest(builder: Any, vector: Any) -> Any:
    best, *rest = _unpack(builder, vector)
    for value in rest:
        best = _choose(">")(builder, value, best)
    return builder.fptosi(best, _INT64)


def _emit_next_end(builder: Any, ends: Any, t: Any) -> Any:
    now, never = builder.sitofp(t, _DOUBLE), _DOUBLE(math.inf)
    best = never
    for end in _unpack(builder, ends):
        later = builder.select(builder.fcmp_ordered(">", end, now), end, never)
        best = _choose("<")(builder, later, best)
    return builder.fptosi(builder.select(builder.fcmp_ordered("<", best, never), best, now), _INT64)


def _emit_power_of_two(builder: Any, a: Any) -> Any:
    bits = ir.VectorType(_INT64, a.type.count)
    exponent = builder.and_(builder.bitcast(a, bits), bits([0x7FF << 52] * bits.count))
    return builder.bitcast(exponent, a.type)


def _bits(symbol: str, pattern: int) -> Callable[..., Any]:
    def emit(builder: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, ir.IntType(mask.type.count))
        return builder.icmp_unsigned(symbol, bits, bits.type(pattern))

    return emit


for _name, _emit in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _operation(getattr(operator, _prefix + _name), "LL", "L", getattr(ir.IRBuilder, _emit))
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _operation(getattr(operator, _name), "LL", "M", _compare(_symbol))
_operation(operator.neg, "L", "L", ir.IRBuilder.fneg)
_operation(operator.and_, "MM", "M", ir.IRBuilder.and_)
_operation(where, "MLL", "L", ir.IRBuilder.select)
_operation(minimum, "LL", "L", _choose("<"))
_operation(maximum, "LL", "L", _choose(">"))
_operation(floor, "L", "L", _llvm("floor"))
_operation(sqrt, "L", "L", _llvm("sqrt"))
_operation(log, "L", "L", _llvm("log"))
_operation(power_of_two, "L", "L", _emit_power_of_two)
_operation(fma, "LLL", "L", _llvm("fmuladd"))
_operation(highest, "L", "i", _emit_highest)
_operation(next_end, "Li", "i", _emit_next_end)
_operation(anywhere, "M", "b", _bits("!=", 0))
_operation(everywhere, "M", "b", _bits("==", -1))


# Memory. Indices never wrap around; NUMBA_BOUNDSCHECK=1 checks them.


def _address(context: Any, builder: Any, view: Any, index: Any, width: int) -> Any:
    data, size, rows = cgutils.unpack_tuple(builder, view, 3)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, size)
    return builder.gep(data, [builder.mul(index, builder.mul(rows, _INT64(width)))])


def _tile(builder: Any, data: Any, size: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [data, size, _INT64(1)])


def _row(context: Any, builder: Any, tile: Any, index: Any, width: int) -> Any:
    address = _address(context, builder, builder.insert_value(tile, _INT64(1), 2), index, width)
    return builder.bitcast(address, ir.VectorType(_DOUBLE, width).as_pointer())


def _cells(context: Any, builder: Any, tile: Any, index: Any) -> list[Any]:
    width, (data, size, _) = index.type.count, cgutils.unpack_tuple(builder, tile, 3)
    whole = ir.VectorType(_INT32, width)
    rows = builder.fptosi(index, whole)
    for row in _unpack(builder, rows) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, builder.sext(row, _INT64), size)
    cells = builder.add(builder.mul(rows, whole([width] * width)), whole(list(range(width))))
    return [builder.gep(data, [builder.zext(cell, _INT64)]) for cell in _unpack(builder, cells)]


def _index(index: Any) -> Any:
    return index if isinstance(index, LanesType) else types.intp


def _type_getitem(lanes: LanesType, view: Any, index: Any) -> Any:
    if isinstance(view, SlabType):
        return TileType(lanes.width)(view, types.intp)
    return lanes(view, _index(index)) if isinstance(view, TileType) else None


_declare(operator.getitem, _type_getitem)
_declare(operator.setitem, lambda lanes, tile, index, _: types.none(tile, _index(index), lanes))
_declare(len, lambda lanes, view: types.intp(view))
_declare(
    operator.add,
    lambda lanes, tile, _: tile(tile, types.intp) if isinstance(tile, TileType) else None,
)


@lower_builtin(len, SlabType)
@lower_builtin(len, TileType)
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin(operator.getitem, SlabType, types.Integer)
def _get_tile(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    data = _address(context, builder, args[0], args[1], sig.args[0].width)
    return _tile(builder, data, builder.extract_value(args[0], 2))


@lower_builtin(operator.add, TileType, types.Integer)
def _advance(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    data, size, _ = cgutils.unpack_tuple(builder, args[0], 3)
    data = builder.gep(data, [builder.mul(args[1], _INT64(sig.args[0].width))])
    return _tile(builder, data, builder.sub(size, args[1]))


@lower_builtin(operator.getitem, TileType, types.Integer)
def _get_row(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.load(_row(context, builder, args[0], args[1], sig.args[0].width), align=8)


@lower_builtin(operator.setitem, TileType, types.Integer, LanesType)
def _set_row(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    builder.store(args[2], _row(context, builder, args[0], args[1], sig.args[0].width), align=8)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, TileType, LanesType)
def _gather(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return _pack(builder, [builder.load(cell) for cell in _cells(context, builder, *args)])


@lower_builtin(operator.setitem, TileType, LanesType, LanesType)
def _scatter(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    cells = _cells(context, builder, *args[:2])
    for cell, value in zip(cells, _unpack(builder, args[2]), strict=True):
        builder.store(value, cell)
    return context.get_dummy_value()


def zeros(tile: Any) -> Any:
    """Lanes of 0, for a variable that is compared or used as an index before it is added to."""
    return 0.0


_declare(zeros, lambda lanes, tile: lanes(tile))
lower_builtin(zeros, TileType)(
    lambda context, builder, sig, args: context.get_value_type(sig.return_type)(None)
)


def read(source: Any, row: int, k: int, like: Any) -> Any:
    """One row of the columns that make up tile `k`, from a 2-D float array of any layout.

    Lanes past the last column repeat it.
    """
    width = like.shape[-1]
    return [source[row, min(k * width + lane, source.shape[1] - 1)] for lane in range(width)]


_declare(read, lambda lanes, source, row, k, like: lanes(source, types.intp, types.intp, like))


@lower_builtin(read, types.Array, types.Integer, types.Integer, SlabType)
def _read(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    width = sig.return_type.width
    source = context.make_array(sig.args[0])(context, builder, args[0])
    row_stride, stride = cgutils.unpack_tuple(builder, source.strides)
    last = builder.sub(builder.extract_value(source.shape, 1), _INT64(1))
    start = cgutils.pointer_add(builder, source.data, builder.mul(args[1], row_stride))
    first = builder.mul(args[2], _INT64(width))
    columns = [builder.add(first, _INT64(lane)) for lane in range(width)]

    def cell(column: Any) -> Any:
        column = builder.select(builder.icmp_signed("<", column, last), column, last)
        return cgutils.pointer_add(builder, start, builder.mul(column, stride))

    vector = ir.VectorType(context.get_value_type(sig.args[0].dtype), width)
    result = cgutils.alloca_once(builder, vector)
    side_by_side = builder.and_(
        builder.icmp_signed("==", stride, source.itemsize),
        builder.icmp_signed("<=", columns[-1], last),
    )
    with builder.if_else(side_by_side) as (together, apart):
        with together:
            address = builder.bitcast(builder.gep(start, [first]), vector.as_pointer())
            builder.store(builder.load(address, align=1), result)
        with apart:
            values = [builder.load(cell(column), align=1) for column in columns]
            builder.store(_pack(builder, values), result)
    values = builder.load(result)
    doubles = ir.VectorType(_DOUBLE, width)
    return values if vector == doubles else builder.fpext(values, doubles)
