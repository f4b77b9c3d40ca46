"""The manual's rules for types and expressions, written down apart from the compiler, on trees of tuples.

A tree is a name, a literal, or an operator or function with its operands: ("+", "u8", ("uint4", 300)). `random_tree`
pays little heed to types, so many of its trees break a rule.
"""

import math
import struct

from tests.support.random_data import limits_of

MEMBERS = ("ECO", "QUICK", "HOT")
VARIABLES = {
    "u1": "uint1", "u8": "uint8", "u31": "uint31", "u32": "uint32", "i2": "int2", "i8": "int8", "i32": "integer",
    "flag": "boolean", "mode": "Mode", "real": "double", "single": "float",
}  # fmt: skip
CONSTANTS = {"Minus": ("int8", -3), "Plus": ("int8", 100), "Big": ("uint32", 5), "Zero": ("integer", 0)}
TARGETS = (
    "uint1",
    "int2",
    "uint8",
    "int8",
    "uint16",
    "int30",
    "uint31",
    "integer",
    "uint32",
    "boolean",
    "double",
    "float",
)
DECLARATIONS = "".join(
    [
        f"type Mode = enum {{{', '.join(MEMBERS)}}};",
        *[f"constant {name} = {value} : {of};" for name, (of, value) in CONSTANTS.items()],
        *[f"sensor {name} : {of};" for name, of in VARIABLES.items()],
    ]
)

_ORDER = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "=": (0,), "<>": (-1, 1, None)}
_LEVELS = [
    ["?:"],
    ["or"],
    ["and"],
    ["not"],
    [*_ORDER],
    ["|"],
    ["^"],
    ["&"],
    ["<<", ">>"],
    ["+", "-"],
    ["*", "/", "mod"],
]
_NUMBERS = (0, 1, 2, 3, 7, 31, 32, 33, 127, 128, 255, 256, 2**31 - 1, 2**31, 2**32 - 1, -1, -2, -128, -(2**31))


class IllTypedError(Exception):
    pass


def random_tree(rng, depth, family="integer"):
    """A tree that is usually of this family: "integer", "boolean", "double", "float" or "Mode"."""
    families = ["integer", "integer", "integer", "boolean", "double", "float", "Mode"]
    family = rng.choice(families) if rng.random() < 0.03 else family
    if not depth or rng.random() < 0.15:
        names = [name for name, of in VARIABLES.items() if ("integer" if limits_of(of) else of) == family]
        literals = {"integer": [*_NUMBERS, *CONSTANTS], "boolean": [True, False], "Mode": MEMBERS, "float": names}
        return rng.choice(names if rng.random() < 0.5 else literals.get(family, [0.0, 0.5, -2.75, 300.5, 5e9, 1e300]))

    def part(of=family):
        return random_tree(rng, depth - 1, of)

    roll = rng.random()
    if roll < 0.1 or family == "Mode":
        return ("?:", part("boolean"), part(), part())
    if roll < 0.25:
        return (rng.choice(TARGETS[:9]) if family == "integer" else family, part(rng.choice(families)))
    if family == "boolean":
        if roll < 0.5:
            return rng.choice([("and", part(), part()), ("or", part(), part()), ("not", part()), ("!", part())])
        compared = rng.choice(families)
        return (rng.choice([*_ORDER]), part(compared), part(compared))
    if roll < 0.4:
        return (rng.choice(["neg", "abs", *"~" * (family == "integer")]), part())
    on_bits = ["&", "|", "^", "<<", ">>", "mod"] * (family == "integer")
    return (rng.choice(["+", "-", "*", "/", "min", "max", *on_bits]), part(), part())


def text_of(tree, level=0):
    """The text, with no more parentheses than precedence needs."""
    if not isinstance(tree, tuple):
        return str(tree).lower() if isinstance(tree, bool) else str(tree)
    operator, *parts = tree
    if operator in ("neg", "~", "!"):
        return operator.replace("neg", "-") + text_of(parts[0], len(_LEVELS))
    own = next((rank for rank, operators in enumerate(_LEVELS) if operator in operators), None)
    if own is None:
        return f"{operator}({', '.join(map(text_of, parts))})"
    if operator == "?:":
        text = f"{text_of(parts[0], 1)} ? {text_of(parts[1])} : {text_of(parts[2])}"
    elif operator == "not":
        text = f"not {text_of(parts[0], own)}"
    else:
        text = f"{text_of(parts[0], own)} {operator} {text_of(parts[1], own + 1)}"
    return text if own >= level else f"({text})"


def check_store(tree, target):
    """Raises IllTypedError unless the tree may be assigned to a variable of the target type."""
    source = type_of(tree)
    if limits_of(source) and limits_of(target):
        value = _constant(tree)
        _require(value is None or _wrapped(value, target) == value)
    else:
        _require(source == target)


def stored_value(tree, target, values):
    value = value_of(tree, values)
    return _wrapped(value, target) if limits_of(target) else value


def type_of(tree):
    if isinstance(tree, str):
        return "Mode" if tree in MEMBERS else VARIABLES.get(tree) or CONSTANTS[tree][0]
    if not isinstance(tree, tuple):
        return {bool: "boolean", float: "double"}.get(type(tree)) or ("uint32" if tree >= 2**31 else "integer")
    if tree == ("neg", 2**31):
        return "integer"
    operator, *parts = tree
    types = [type_of(part) for part in parts]
    if operator in TARGETS:
        return operator
    if operator in ("and", "or", "not", "!"):
        _require(set(types) == {"boolean"})
        return "boolean"
    if operator == "?:":
        _require(types[0] == "boolean")
        parts, types = parts[1:], types[1:]
    if not all(map(limits_of, types)):
        is_real = types[0] in ("float", "double") and operator not in ("&", "|", "^", "~", "<<", ">>", "mod")
        _require(len(set(types)) == 1 and (is_real or operator in ("=", "<>", "?:")))
        return "boolean" if operator in _ORDER else types[0]
    if operator in ("<<", ">>"):
        parts, types = parts[:1], types[:1]
    if "uint32" in types and operator not in ("&", "|", "^"):
        for part, of in zip(parts, types, strict=True):
            _require(of.startswith("uint") or (_constant(part) is not None and _constant(part) >= 0))
    return "boolean" if operator in _ORDER else "uint32" if "uint32" in types else "integer"


def value_of(tree, values):
    """The value of a well-typed tree, where that of an enum is its name. Raises ZeroDivisionError."""
    if isinstance(tree, str):
        return tree if tree in MEMBERS else values[tree] if tree in VARIABLES else CONSTANTS[tree][1]
    if not isinstance(tree, tuple):
        return tree
    operator, result, first = tree[0], type_of(tree), value_of(tree[1], values)
    if operator == "?:":
        return value_of(tree[2] if first else tree[3], values)
    if operator in ("and", "or"):
        return first if first == (operator == "or") else value_of(tree[2], values)
    if operator in TARGETS:
        return _converted(MEMBERS.index(first) if isinstance(first, str) else first, operator)
    if operator in ("not", "!"):
        return not first
    if len(tree) == 2:
        return _held(abs(first) if operator == "abs" else -first - (operator == "~"), result)
    second = value_of(tree[2], values)
    if operator in _ORDER:
        return (0 if first == second else -1 if first < second else 1 if first > second else None) in _ORDER[operator]
    return _held(_arithmetic(operator, first, second), result)


def _arithmetic(operator, left, right):
    if operator in ("<<", ">>"):
        if not 0 <= right <= 31:
            return -1 if operator == ">>" and left < 0 else 0
        return left * 2**right if operator == "<<" else left // 2**right
    if operator in ("&", "|", "^"):
        needed = {"&": (2,), "|": (1, 2), "^": (1,)}[operator]
        return sum(2**bit for bit in range(32) if left // 2**bit % 2 + right // 2**bit % 2 in needed)
    if operator in ("/", "mod"):
        quotient = left / right if isinstance(left, float) else int(left / right)
        return quotient if operator == "/" else left - quotient * right
    if operator in ("min", "max"):
        return right if (right < left if operator == "min" else right > left) else left
    return {"+": left + right, "-": left - right, "*": left * right}[operator]


def _converted(value, target):
    if target == "boolean":
        return value != 0
    if not limits_of(target):
        return _held(float(value), target)
    least, greatest = limits_of(target)
    if isinstance(value, float):
        return 0 if math.isnan(value) else least if value < least else greatest if value > greatest else int(value)
    return _wrapped(int(value), target)


def _held(value, type_name):
    if type_name == "float":
        return (
            math.copysign(math.inf, value)
            if abs(value) > 3.4028235e38
            else struct.unpack("f", struct.pack("f", value))[0]
        )
    return value if type_name == "double" else _wrapped(value, type_name)


def _wrapped(value, type_name):
    least, greatest = limits_of(type_name)
    return (value - least) % (greatest - least + 1) + least


def _constant(tree):
    """The value of a tree that names no variable; None if it does, or divides by zero."""
    try:
        return None if _has_variable(tree) else value_of(tree, {})
    except ZeroDivisionError:
        return None


def _has_variable(tree):
    return any(map(_has_variable, tree[1:])) if isinstance(tree, tuple) else tree in VARIABLES


def _require(rule):
    if not rule:
        raise IllTypedError
