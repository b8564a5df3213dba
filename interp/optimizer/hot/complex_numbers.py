"""Arithmetic on single complex numbers. What is rounded more than once is left to NumPy's loops."""

from interp.native.ir import DOUBLE, PAIR, Term, Unsupported
from interp.native.ufuncs import on_complex
from interp.optimizer.hot.values import Item, item, number
from interp.optimizer.hot.writer import Writer
from interp.values.kinds import COMPLEX

_SAFE = 1e150  # products of parts below this cannot overflow


def _parts(w: Writer, value: Item) -> tuple[Term, Term]:
    """Both are required to be of no extreme size, and not missing."""
    if value.kind == COMPLEX:
        real, imag = (
            w.code.value(DOUBLE, f"extractelement {value.term}, i32 {at}") for at in (0, 1)
        )
    else:
        number(value)
        real, imag = value.term.to(DOUBLE), w.code.constant(DOUBLE, 0)
    w.require((abs(real) < _SAFE) & (abs(imag) < _SAFE))
    return real, imag


def _paired(real: Term, imag: Term) -> Term:
    half = real.code.value(PAIR, f"insertelement {PAIR} poison, {real}, i32 0")
    return real.code.value(PAIR, f"insertelement {half}, {imag}, i32 1")


def apply(w: Writer, spelling: str, *arguments: Item) -> Item:
    code, key, left = w.code, (spelling, len(arguments)), arguments[0]
    (a, b), (c, d) = _parts(w, left), _parts(w, arguments[-1])
    known = arguments[0 if spelling == "@" else -1].term.known
    if key == ("|", 1):
        return item(on_complex(code, "absolute", DOUBLE, _paired(a, b)))
    if key == ("@", 2) and known in (9, 11):
        return item((c if known == 9 else d) + 0.0)
    if key == ("@", 2) and known == 10:
        return item(on_complex(code, "absolute", DOUBLE, _paired(c, d)))
    if key == ("+", 1):
        result = _paired(a, -b)
    elif key == ("-", 1):
        result = _paired(-a, -b)
    elif key in (("+", 2), ("-", 2)):
        result = _paired(a + c, b + d) if spelling == "+" else _paired(a - c, b - d)
    elif key == ("*", 2):
        result = on_complex(code, "multiply", PAIR, _paired(a, b), _paired(c, d))
    elif key == ("%", 2):
        w.require(abs(c).max(abs(d)) > 1 / _SAFE)
        result = on_complex(code, "true_divide", PAIR, _paired(a, b), _paired(c, d))
    elif key == ("*.", 2) and known == 2:
        result = on_complex(code, "square", PAIR, _paired(a + 0.0, b + 0.0))
    else:
        raise Unsupported
    return item(result, COMPLEX)
