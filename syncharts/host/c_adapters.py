"""The C that gives every host symbol one signature, `void adapter(void **buffers)`.

There is a buffer for each reference, each parameter and the result. Adapters are compiled after the user's own file,
so they see its macros and its prototypes, and the compiler converts arguments or rejects them.
"""

from __future__ import annotations

from collections.abc import Iterator

from syncharts.host.c_symbols import CSymbol, c_type
from syncharts.translator.data.data_types import BOOLEAN, STRING

# In the compiler's messages, this stands for the file, and the number of a symbol for the line.
MARK = "<symbol>"

STRICTNESS = """
#pragma GCC diagnostic error "-Wincompatible-pointer-types"
#pragma GCC diagnostic error "-Wint-conversion"
"""

_BUFFERS = "syncharts_buffers"


def adapter_name(number: int) -> str:
    return f"syncharts_adapter{number}"


def probe(number: int, symbol: CSymbol) -> str:
    """C that compiles only if the name is declared or is a macro."""
    use = f"{symbol.name} *syncharts_value;" if symbol.kind == "type" else f"(void){symbol.name};"
    return f"#ifndef {symbol.name}\n{marked(number, f'void {adapter_name(number)}(void) {{ {use} }}')}#endif\n"


def marked(number: int, line: str) -> str:
    """The line under a `#line` directive, so that the compiler's errors in it give the symbol's number."""
    return f'#line {number} "{MARK}"\n{line}\n'


def adapters(number: int, symbol: CSymbol) -> list[str]:
    """The candidate adapters of a symbol: the usual one, then any to try if the compiler rejects that."""
    return [marked(number, f"void {adapter_name(number)}(void **{_BUFFERS}) {{ {body} }}") for body in _bodies(symbol)]


def _bodies(symbol: CSymbol) -> Iterator[str]:
    if symbol.kind == "type":
        yield f"*(int *){_BUFFERS}[0] = sizeof({symbol.name});"
        return
    first_value, result = len(symbol.references), symbol.result
    references = [_pointer(index, kind) for index, kind in enumerate(symbol.references)]
    values = [_value(index, kind) for index, kind in enumerate(symbol.parameters, first_value)]
    use = symbol.name if symbol.kind == "constant" else f"{symbol.name}({', '.join(references + values)})"
    if result:
        place = f"*({'const char *' if result == STRING else c_type(result)} *){_BUFFERS}[{first_value + len(values)}]"
        yield f"{place} = ({use}){' != 0' * (result == BOOLEAN)};"
        if symbol.kind == "constant" and symbol.host_types():
            # An array cannot be assigned.
            yield f"__builtin_memcpy({_BUFFERS}[0], {use}, sizeof({result}));"
        return
    yield f"{use};"
    if STRING in symbol.references:
        # The Columbia compiler passes a `string *`. The server looks where the pointer leads afterwards.
        for index, kind in enumerate(symbol.references):
            references[index] = f"(char **)&{_BUFFERS}[{index}]" if kind == STRING else references[index]
        yield f"{symbol.name}({', '.join(references + values)});"


def _pointer(index: int, type_name: str) -> str:
    return f"(({'char' if type_name == STRING else c_type(type_name)} *){_BUFFERS}[{index}])"


def _value(index: int, type_name: str) -> str:
    return _pointer(index, type_name) if type_name == STRING else f"(*{_pointer(index, type_name)})"
