"""Arithmetic in p, x and f, typed by the user.

Recipes get passed around, so the text never reaches Python's own parser. It becomes a flat list of
numpy operations on floats: there are no loops, no long integers and no names but those below.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom [("^" | "**") signed]
    atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NoReturn

import numpy as np

from taupaint import limits, progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError

VARIABLES = ("p", "x", "f")
CONSTANTS = {"pi": math.pi, "e": math.e}
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.absolute,
    "sign": np.sign,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "atan2": np.arctan2,
    "hypot": np.hypot,
    "min": np.minimum,
    "max": np.maximum,
}
NESTING = 32

_OPERATORS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z_][A-Za-z_0-9]*)|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)
# Values worked on at a time, which bounds the memory of the most deeply nested formula.
_CHUNK = 1 << 16
_SHOWN = 30

Step = float | str | np.ufunc


class FormulaError(TaupaintError):
    """A formula that cannot be read. `position` is the index of the character at fault."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True)
class Expression:
    """A parsed formula as `steps` in postfix order. Messages call it `name`."""

    name: str
    steps: tuple[Step, ...]

    def uses(self, variable: str) -> bool:
        return any(isinstance(step, str) and step == variable for step in self.steps)

    def __call__(self, p: Floats | float, x: Floats | float, f: Floats | float) -> Floats:
        """The values where `p`, `x` and `f` broadcast, refused unless all are finite."""
        values = self.unchecked(p, x, f)
        finite = np.isfinite(values)
        if not finite.all():
            self._refuse(values, np.unravel_index(np.argmin(finite), values.shape), p, x, f)
        return values

    def unchecked(self, p: Floats | float, x: Floats | float, f: Floats | float) -> Floats:
        """The values, with NaN or infinity where the formula has none."""
        given = {
            name: np.asarray(value, np.float64)
            for name, value in zip(VARIABLES, (p, x, f), strict=True)
        }
        stack: list[Floats | float] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, np.ufunc):
                    stack[-step.nin :] = [step(*stack[-step.nin :])]
                else:
                    stack.append(given[step] if isinstance(step, str) else step)
        return np.broadcast_to(stack[0], np.broadcast_shapes(*map(np.shape, given.values())))

    def table(self, p: Floats, x: Floats, f: float) -> Floats:
        """The values `[x, p]` at one frequency."""
        values = np.empty((len(x), len(p)))
        rows = max(_CHUNK // len(p), 1)
        for start in range(0, len(x), rows):
            progress.check()
            values[start : start + rows] = self(p, x[start : start + rows, None], f)
        return values

    def _refuse(
        self, values: Floats, index: tuple[np.intp, ...], *given: Floats | float
    ) -> NoReturn:
        place = ", ".join(
            f"{name} = {np.broadcast_to(value, values.shape)[index]:g}"
            for name, value in zip(VARIABLES, given, strict=True)
            if self.uses(name)
        )
        fault = "has no real value" if np.isnan(values[index]) else "is infinite"
        raise TaupaintError(
            f"The {self.name} formula {fault}{' at ' + place if place else ''}. Look for a "
            "division by zero, a huge power, or a root or logarithm of a negative number; or keep "
            "the range of p and the band away from that point."
        )


@lru_cache(maxsize=64)
def parse(text: str, name: str = "delay") -> Expression:
    """Read `text`, or raise a `FormulaError` that points at the fault."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError(
            f"The {name} formula has {len(text):,} characters, and the limit is "
            f"{limits.FORMULA_LENGTH:,}. Shorten it.",
            limits.FORMULA_LENGTH,
        )
    return Expression(name, _Parser(text, name).read())


class _Parser:
    """Recursive descent, one method for each rule of the grammar."""

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._tokens = [(m.lastgroup, m.group(), m.start()) for m in _TOKEN.finditer(text)]
        self._tokens.append(("end", "", len(text)))
        self._tokens.reverse()
        self._steps: list[Step] = []
        self._depth = 0

    def read(self) -> tuple[Step, ...]:
        self._sum()
        if self._tokens[-1][0] != "end":
            self._unexpected("an operator such as + or *")
        return tuple(self._steps)

    def _take(self, *signs: str) -> str | None:
        return self._tokens.pop()[1] if self._tokens[-1][1] in signs else None

    def _sum(self) -> None:
        self._product()
        while sign := self._take("+", "-"):
            self._product()
            self._steps.append(_OPERATORS[sign])

    def _product(self) -> None:
        self._signed()
        while sign := self._take("*", "/"):
            self._signed()
            self._steps.append(_OPERATORS[sign])

    def _signed(self) -> None:
        self._depth += 1
        if self._depth > NESTING:
            self._fail(f"it is nested more than {NESTING} deep. Simplify it")
        if sign := self._take("+", "-"):
            self._signed()
            if sign == "-":
                self._steps.append(np.negative)
        else:
            self._atom()
            if self._take("^", "**"):
                self._signed()
                self._steps.append(np.power)
        self._depth -= 1

    def _atom(self) -> None:
        kind, word, _ = self._tokens[-1]
        if kind == "number":
            if math.isinf(float(word)):
                self._fail("this number is too large. Keep it below 1e308")
            self._steps.append(float(self._tokens.pop()[1]))
        elif self._take(*VARIABLES, *CONSTANTS):
            self._steps.append(CONSTANTS.get(word, word))
        elif self._take(*FUNCTIONS):
            self._arguments(word)
        elif self._take("("):
            self._sum()
            self._expect(")", "an operator or a closing bracket")
        elif kind == "name":
            self._fail(
                f"{word[:_SHOWN]!r} is not known. Use {', '.join((*VARIABLES, *CONSTANTS))} "
                f"and the functions {', '.join(FUNCTIONS)}"
            )
        else:
            self._unexpected("a number, a name or an opening bracket")

    def _arguments(self, name: str) -> None:
        function = FUNCTIONS[name]
        form = f"as in {name}({', '.join('xp'[: function.nin])})"
        self._expect("(", f"an opening bracket, {form}")
        self._sum()
        for _ in range(function.nin - 1):
            self._expect(",", f"a comma and a second value, {form}")
            self._sum()
        self._expect(")", f"an operator or a closing bracket, {form}")
        self._steps.append(function)

    def _expect(self, sign: str, wanted: str) -> None:
        if not self._take(sign):
            self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> NoReturn:
        kind, word, _ = self._tokens[-1]
        found = "it ends" if kind == "end" else f"{word[:_SHOWN]!r} stands"
        self._fail(f"{found} where it needs {wanted}")

    def _fail(self, fault: str) -> NoReturn:
        position = self._tokens[-1][2]
        before = self._text[max(position - _SHOWN, 0) : position].strip()
        place = f"character {position + 1}" + (f", after {before!r}" if before else "")
        raise FormulaError(f"The {self._name} formula is wrong at {place}: {fault}.", position)
