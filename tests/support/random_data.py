"""Seeded, well-typed text of data: expressions, assignments and declarations, and values for inputs.

The generators of programs and of charts both use it. It follows the manual, and imports nothing of the compiler.

    data = RandomData(rng)
    readable = {"x": "uint8", "?S": "Mode", "pre(?V)": "int12"}     # the text of each operand, and its type
    data.expression("int4", readable)                               # x << 33 ^ integer(?S)
    data.assignment("x", "uint8", readable)                         # x |= 0x80
"""

import re
from typing import NamedTuple

# Two enums share OFF, which must therefore be qualified. Mode has a position that is out of range, and Only has no bit.
ENUMS = {"Mode": ("OFF", "ECO", "QUICK"), "Gear": ("LOW", "OFF", "MID", "HIGH"), "Only": ("ONE",)}
REALS = ("float", "double")

_ALIASES = {"int": "integer", "int32": "integer", "bool": "boolean"}
_COMMON_INTEGERS = ("uint8", "uint8", "int8", "uint16", "int16", "uint32", "uint32", "integer", "uint1", "int2")
_SHIFT_COUNTS = (0, 1, 1, 2, 3, 4, 7, 8, 15, 16, 24, 30, 31, 31, 32, 33, 64, 255, 256, -1, -32, -(2**31))
_REAL_VALUES = (0.0, 0.5, 1.0, -1.0, 1.5, -0.75, 2.25, 127.5, -128.5, 255.75, 256.0, 65536.0, 3e9, -3e9, 5e9)
_CHOICE, _OR, _AND, _NOT, _COMPARISON, _BIT_OR, _BIT_XOR, _BIT_AND, _SHIFT, _SUM, _PRODUCT, _SIGN, _ATOM = range(13)
_LEVELS = {
    "|": _BIT_OR, "^": _BIT_XOR, "&": _BIT_AND, "<<": _SHIFT, ">>": _SHIFT, "+": _SUM, "-": _SUM,
    "*": _PRODUCT, "/": _PRODUCT, "mod": _PRODUCT, "%": _PRODUCT,
}  # fmt: skip


def limits_of(type_name):
    """The least and the greatest value of an integer type; None for any other type."""
    found = re.fullmatch(r"(u?)int(\d+|eger|)", type_name)
    if found is None:
        return None
    width = int(found[2]) if found[2].isdigit() else 32
    return (0, 2**width - 1) if found[1] else (-(2 ** (width - 1)), 2 ** (width - 1) - 1)


def random_value(rng, type_name, enums=ENUMS):
    """A value for an input, as `Engine.react` takes it. Small numbers and the ends of the type are likely."""
    if type_name in enums:
        return rng.choice(enums[type_name])
    if type_name in REALS:
        return rng.choice(_REAL_VALUES[:-3] if type_name == "float" else _REAL_VALUES)
    if type_name in ("boolean", "bool"):
        return rng.random() < 0.5
    least, greatest = limits_of(type_name)
    power = 1 << rng.randrange(greatest.bit_length())
    corners = [least, least + 1, greatest, greatest - 1, greatest // 2 + 1, -1, 0, power, power - 1, -power]
    small = rng.randint(-3, 9)
    value = rng.choice([small, small, rng.choice(corners), rng.choice(corners), rng.randint(least, greatest)])
    return value if least <= value <= greatest else abs(value) % (greatest + 1)


def enum_declarations(enums=ENUMS):
    """The lines that declare the enums in Esterel^sp."""
    return [f"type {name} = enum {{{', '.join(members)}}};" for name, members in enums.items()]


def chart_enums(enums=ENUMS):
    """The value of `enums` in a JSON chart."""
    return [{"name": name, "values": list(members)} for name, members in enums.items()]


class _Term(NamedTuple):
    """An expression. It is `constant` if the compiler can compute it. `value` is known only for an integer literal."""

    text: str
    type: str
    level: int = _ATOM
    constant: bool = False
    value: int | None = None


class RandomData:
    """Writes data over `enums`, booleans and all integer types, and with `reals` over float and double too.

    `constants` gives the type of each declared constant, and `functions` the parameters and result of each host
    function, as in {"mix": (("integer", "integer"), "integer")}. Only with `failing` may an expression divide by zero.
    A method's `attribute` allows what only a chart's attribute takes: `||`, `%` and `x = e`.
    """

    def __init__(self, rng, *, reals=False, enums=ENUMS, constants=None, functions=None, failing=False):
        self.rng, self.reals, self.enums, self.failing = rng, reals, enums, failing
        self.constants, self.functions = dict(constants or {}), dict(functions or {})
        self._readable, self._attribute, self._only_constants = {}, False, False

    # Declarations

    def type(self):
        """The name of any type, or an alias."""
        others = ["boolean", "bool", *self.enums, *REALS * self.reals]
        return self.rng.choice(others) if self._chance(0.3) else self.integer_type()

    def integer_type(self):
        if self._chance(0.6):
            return self.rng.choice(_COMMON_INTEGERS)
        return self.rng.choice([f"int{self.rng.randint(2, 32)}", f"uint{self.rng.randint(1, 32)}"] * 6 + ["int"])

    def combiner(self, type_name):
        """A combine function whose result does not depend on the order of emissions; None if the type has none."""
        if limits_of(type_name):
            return self.rng.choice(["+", "+", "*", "min", "max"])
        return self.rng.choice(["and", "or"]) if type_name in ("boolean", "bool") else None

    def literal(self, type_name):
        """The text of one value of the type."""
        return self._literal(_ALIASES.get(type_name, type_name)).text

    def constant(self, type_name, *, attribute=False):
        """A constant expression that fits the type, for an `init` or a `value`. It never divides by zero."""
        self._readable, self._attribute, self._only_constants = {}, attribute, True
        return self._stored(type_name, self.rng.choice([0, 0, 1, 2])).text

    # Expressions and assignments

    def expression(self, type_name, readable, depth=2, *, attribute=False):
        """What may be assigned to the type, emitted or passed as it. `readable` has each operand's text and type."""
        self._readable = {text: _ALIASES.get(of, of) for text, of in readable.items()}
        self._attribute, self._only_constants = attribute, False
        return self._stored(type_name, depth).text

    def assignment(self, name, type_name, readable, depth=2, *, attribute=False):
        """An assignment to a variable, in any spelling. It may read the variable, even if that is not `readable`."""
        value = self.expression(type_name, readable, depth, attribute=attribute)
        target = _Term(name, _ALIASES.get(type_name, type_name))
        if target.type in REALS and self._chance(0.3):
            return f"{name} {self.rng.choice('+-')}= {value}"
        if not limits_of(type_name) or self._chance(0.5):
            return f"{name} {'=' if attribute and self._chance(0.4) else ':='} {value}"
        operator = self.rng.choice(["++", "--", "+", "+", "-", "*", "/", "&", "|", "^", "<<", ">>"])
        if operator in ("++", "--"):
            return name + operator
        right = self._right_operand(operator, target, max(depth - 1, 0))
        if operator in "+-*/" and right.type == "uint32" and not _may_meet_uint32(target):
            right = self._call("integer", "integer", right)
        return f"{name} {operator}= {right.text}"

    def _chance(self, probability):
        return self.rng.random() < probability

    def _stored(self, type_name, depth):
        """A constant that may not fit is converted."""
        type_name = _ALIASES.get(type_name, type_name)
        limits = limits_of(type_name)
        if limits is None:
            return self._term(type_name, depth)
        term = self._integer(depth)
        if not term.constant or term.type == type_name:
            return term
        if term.value is None:
            return self._call(type_name, type_name, term)
        return term if limits[0] <= term.value <= limits[1] else self._literal(type_name)

    def _term(self, type_name, depth):
        """An expression of a type that is no integer."""
        if depth and self._chance(0.15):
            return self._choice(self._term(type_name, depth - 1), self._term(type_name, depth - 1), depth)
        if depth and type_name == "boolean" and self._chance(0.85):
            return self._boolean(depth)
        if depth and type_name in REALS and self._chance(0.7):
            return self._real(type_name, depth)
        return self._leaf(lambda other: other == type_name, depth) or self._literal(type_name)

    def _leaf(self, wanted, depth):
        """A name or a call of the host whose type is `wanted`; None if there is none, and by chance."""
        terms = [_Term(text, of) for text, of in self._readable.items() if wanted(of)] * 3
        constants = {name: _ALIASES.get(of, of) for name, of in self.constants.items()}
        terms += [_Term(name, of, constant=True) for name, of in constants.items() if wanted(of)]
        calls = [name for name, (_, result) in self.functions.items() if wanted(result)]
        if calls and depth and not self._only_constants and self._chance(0.4):
            name = self.rng.choice(calls)
            parameters, result = self.functions[name]
            return self._call(name, result, *[self._stored(of, depth - 1) for of in parameters])._replace(
                constant=False
            )
        if not terms or self._chance(0.25):
            return None
        term = self.rng.choice(terms)
        is_signal = re.fullmatch(r"\?\w+", term.text) and term.text[1:] not in (*self._readable, *constants)
        return term._replace(text=term.text[1:]) if is_signal and self._chance(0.3) else term

    def _literal(self, type_name):
        value = random_value(self.rng, type_name, self.enums)
        if type_name in self.enums:
            is_unique = sum(value in members for members in self.enums.values()) == 1
            return _Term(value if is_unique and self._chance(0.5) else f"{type_name}.{value}", type_name, constant=True)
        if type_name in REALS:
            text = f"{value!r}{'f' * (type_name == 'float')}"
            return _Term(text, type_name, _SIGN if value < 0 else _ATOM, constant=True)
        return _Term(str(value).lower(), type_name, constant=True) if type_name == "boolean" else self._number(value)

    def _number(self, value):
        form = self.rng.choice(["{}"] * 5 + ["0x{:X}", "0x{:x}", "0b{:b}" if abs(value) < 1024 else "{}"])
        text = "-" * (value < 0) + form.format(abs(value))
        return _Term(text, "uint32" if value >= 2**31 else "integer", _SIGN if value < 0 else _ATOM, True, value)

    def _integer(self, depth):
        """An expression of any integer type."""
        if not depth or self._chance(0.2):
            return self._leaf(limits_of, depth) or self._literal(self.integer_type())
        form = self.rng.choice(["infix"] * 8 + ["conversion"] * 3 + ["unary", "unary", "extremum", "choice", "guarded"])
        if form == "conversion":
            target = self.integer_type()
            return self._call(target, _ALIASES.get(target, target), self._any(depth - 1))
        left = self._integer(depth - 1)
        if form == "unary":
            operator = self.rng.choice(["~", "abs"] + ["-"] * (left.value is None))
            if operator == "abs":
                return self._call("abs", _common_type(left), left)
            return self._prefix(operator, left, _common_type(left))
        if form == "infix":
            operator = self.rng.choice([*"++--**/&&||^", "<<", "<<", ">>", ">>", "mod", *"%" * self._attribute])
            return self._arithmetic(operator, left, self._right_operand(operator, left, depth - 1))
        left, right = self._mixable(left, self._integer(depth - 1))
        if form == "extremum":
            return self._call(self.rng.choice(["min", "max"]), _common_type(left, right), left, right)
        if form == "choice" or right.constant:
            return self._choice(left, right, depth)
        # The side that is not chosen would divide by zero.
        quotient = self._arithmetic(self.rng.choice(["/", "mod"]), left, right)
        test = self._infix("<>", right, self._number(0), "boolean", _COMPARISON)
        return self._choice(quotient, self._number(self.rng.randint(0, 9)), depth, test)

    def _right_operand(self, operator, left, depth):
        """One that suits the operator, and a left operand that is a uint32."""
        if operator in ("<<", ">>"):
            if self._chance(0.5):
                return self._number(self.rng.choice(_SHIFT_COUNTS))
            count = self._integer(depth)
            return (
                self._arithmetic("&", count, self._number(self.rng.choice([7, 31, 63]))) if self._chance(0.6) else count
            )
        right = self._integer(depth)
        if operator in ("/", "mod", "%") and not right.value:
            may_be_zero = self.failing and not self._only_constants and not right.constant and self._chance(0.2)
            right = right if may_be_zero else self._arithmetic("|", right, self._number(self.rng.choice([1, 1, 2, 8])))
        if operator not in "&|^" and left.type == "uint32" and not _may_meet_uint32(right):
            return self._call("uint32", "uint32", right)
        return right

    def _mixable(self, left, right):
        """The operands, one of them converted if a uint32 would meet what may be negative."""
        if "uint32" not in (left.type, right.type) or (_may_meet_uint32(left) and _may_meet_uint32(right)):
            return left, right
        target = self.rng.choice(["uint32", "integer"])
        odd = left if (left.type == "uint32") == (target == "integer") else right
        converted = self._call(target, target, odd)
        return (converted, right) if odd is left else (left, converted)

    def _arithmetic(self, operator, left, right):
        if operator in ("<<", ">>"):
            return self._infix(operator, left, right, _common_type(left), _SHIFT)
        if operator not in "&|^":
            left, right = self._mixable(left, right)
        return self._infix(operator, left, right, _common_type(left, right), _LEVELS[operator])

    def _any(self, depth):
        type_name = self.type()
        return self._integer(depth) if limits_of(type_name) else self._term(_ALIASES.get(type_name, type_name), depth)

    def _boolean(self, depth):
        form = self.rng.choice(["order"] * 6 + ["equality"] * 2 + ["junction"] * 2 + ["negation", "conversion"])
        if form == "conversion":
            return self._call(self.rng.choice(["boolean", "bool"]), "boolean", self._integer(depth - 1))
        if form == "negation":
            return self._prefix(self.rng.choice(["not ", "!"]), self._term("boolean", depth - 1), "boolean")
        if form == "junction":
            operator = self.rng.choice(["and", "&&", "or", "||" if self._attribute else "or"])
            left, right = self._term("boolean", depth - 1), self._term("boolean", depth - 1)
            return self._infix(operator, left, right, "boolean", _AND if operator in ("and", "&&") else _OR)
        operators = ["=", "==", "<>", "!="]
        if form == "order":
            left, right = self._mixable(self._integer(depth - 1), self._integer(depth - 1))
            operators += ["<", "<=", ">", ">="] * 2
        else:
            type_name = self.rng.choice(["boolean", *self.enums, *REALS * self.reals])
            left, right = self._term(type_name, depth - 1), self._term(type_name, depth - 1)
            operators += ["<", "<=", ">", ">="] * (type_name in REALS)
        return self._infix(self.rng.choice(operators), left, right, "boolean", _COMPARISON)

    def _real(self, type_name, depth):
        form = self.rng.choice(["+", "-", "*", "/", "min", "max", "abs", "negation", "conversion", "conversion"])
        if form == "conversion":
            source = self._term(self.rng.choice(REALS), depth - 1) if self._chance(0.3) else self._integer(depth - 1)
            return self._call(type_name, type_name, source)
        left = self._term(type_name, depth - 1)
        if form in ("abs", "negation"):
            return self._call("abs", type_name, left) if form == "abs" else self._prefix("-", left, type_name)
        if form in ("min", "max"):
            return self._call(form, type_name, left, self._term(type_name, depth - 1))
        if form in "+-":
            return self._infix(form, left, self._term(type_name, depth - 1), type_name, _SUM)
        # Scaling by a small constant keeps values finite.
        factor = self.rng.choice(["0.5", "0.25"] if form == "*" else ["2.0", "3.0"]) + "f" * (type_name == "float")
        return self._infix(form, left, _Term(factor, type_name, constant=True), type_name, _PRODUCT)

    # Text, with the parentheses that precedence needs and a few more

    def _operand(self, term, level):
        return f"({term.text})" if term.level < level or (term.level < _ATOM and self._chance(0.15)) else term.text

    def _call(self, function, type_name, *arguments):
        text = f"{function}({', '.join(argument.text for argument in arguments)})"
        return _Term(text, type_name, constant=all(argument.constant for argument in arguments))

    def _prefix(self, operator, operand, type_name):
        level = _NOT if operator == "not " else _SIGN
        return _Term(operator + self._operand(operand, level), type_name, level, operand.constant)

    def _infix(self, operator, left, right, type_name, level):
        text = f"{self._operand(left, level + (level == _COMPARISON))} {operator} {self._operand(right, level + 1)}"
        return _Term(text, type_name, level, left.constant and right.constant)

    def _choice(self, then, otherwise, depth, test=None):
        test = test or self._term("boolean", depth - 1)
        text = f"{self._operand(test, _OR)} ? {self._operand(then, _CHOICE)} : {self._operand(otherwise, _CHOICE)}"
        type_name = _common_type(then, otherwise) if limits_of(then.type) else then.type
        return _Term(text, type_name, _CHOICE, test.constant and then.constant and otherwise.constant)


def _common_type(*operands):
    return "uint32" if any(operand.type == "uint32" for operand in operands) else "integer"


def _may_meet_uint32(term):
    return term.type.startswith("uint") or (term.value is not None and term.value >= 0)
