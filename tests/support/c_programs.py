"""Generated C, built with the strictest flags and driven from outside, many models to one call of the compiler."""

import os
import subprocess
from dataclasses import dataclass, field

from syncharts.translator.support.diagnostics import ReactionError

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZED = ["-fsanitize=undefined", "-fno-sanitize-recover=all"]

FAILED = "failed"

_PRELUDE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static char line[4096], *text;
int command(void)
{
    int number;
    if (!fgets(line, sizeof line, stdin)) exit(3);
    line[strlen(line) - 1] = 0;
    number = (int)strtol(line, &text, 10);
    text++;
    return number;
}
void number(const char *name, double value) { printf(value != value ? "%s=nan " : "%s=%.17g ", name, value); }
"""
_REACT, _END = -1, -2
_V5_TYPES = {None: "void", "uint32": "unsigned", "float": "float", "double": "double", "string": "char *"}


def run(*words, given=None, cwd=None):
    done = subprocess.run([str(word) for word in words], input=given, cwd=cwd, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:4000]
    return done.stdout.decode()


def write(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def build_and_run(folder, *sources, flags=SANITIZED, given=None):
    """What the program prints."""
    run("cc", "-std=c99", *STRICT, *flags, *sources, "-o", "program", cwd=folder)
    return run(folder / "program", given=given)


def check_quietly(folder, *sources):
    """The warnings that only the optimiser gives, those about conversions, and those of C++."""
    run("cc", "-std=c99", *STRICT, "-Wconversion", "-O2", "-S", *sources, cwd=folder)
    run("c++", *STRICT, "-fsyntax-only", "-x", "c++", *sources, cwd=folder)


@dataclass
class Case:
    """A model with one API and strategy, and a trace. The simulator says what to expect."""

    model: object
    trace: list
    api: str = "struct"
    strategy: str = "auto"
    host: dict = field(default_factory=dict)
    about: str = ""
    optimize: str = "speed"

    def expected(self):
        """With the v5 API, nothing is promised from an error on."""
        simulator, lines = self.model.simulator("reference", host=self.host), []
        for inputs in self.trace:
            try:
                outputs = simulator.step(inputs)
            except ReactionError:
                return [*lines, FAILED] if self.api == "struct" else lines
            words = [
                f"{name}={value if isinstance(value, str) else format(value, '.17g')}"
                for name, value in self._by_position(outputs).items()
            ]
            states = simulator.active_states if self.api == "struct" else []
            lines.append(" ".join(sorted([*words, *states, *["ended"] * simulator.terminated])))
        return lines

    def _by_position(self, values):
        types = {port.name: port.type for port in (*self.model.inputs, *self.model.sensors, *self.model.outputs)}
        enums = self.model.enums
        return {name: enums[types[name]].index(v) if types[name] in enums else v for name, v in values.items()}

    def script(self, instants):
        numbers = {port.name: index for index, port in enumerate(self.model.inputs + self.model.sensors)}
        for inputs in self.trace[:instants]:
            for name, value in self._by_position(inputs).items():
                yield f"{numbers[name]} {value if isinstance(value, str) else float(value)!s}"
            yield f"{_REACT} "
        yield f"{_END} "


def assert_as_simulated(folder, cases, *, host_code=lambda case, name: "", quiet=True, flags=SANITIZED):
    """`host_code` gives the C that must follow the generated files."""
    generated, drivers, script, expected = [], [], [], []
    for index, case in enumerate(cases):
        name = f"m{index}"
        files = case.model.generate("c", name=name, api=case.api, strategy=case.strategy, optimize=case.optimize)
        write(folder, files)
        generated.append(f'#include "{name}.c"\n')
        has_states = b"_is_active(" in files[f"{name}.c"]
        driver = _v5_driver(case.model, name) if case.api == "v5" else _struct_driver(case.model, name, has_states)
        drivers += [host_code(case, name), driver]
        expected.append(case.expected())
        script += case.script(len(expected[-1]))
    calls = "".join(f'drive_m{index}(); puts("---");\n' for index in range(len(cases)))
    main = ['#include "models.c"', _PRELUDE, *drivers, f"int main(void) {{ {calls} return 0; }}\n"]
    write(folder, {"models.c": "".join(generated), "main.c": "\n".join(main)})
    printed = build_and_run(folder, "main.c", flags=flags, given=os.linesep.join([*script, ""]).encode())
    for index, (case, wanted, seen) in enumerate(zip(cases, expected, printed.split("---\n"), strict=False)):
        lines = [" ".join(sorted(line.split())) for line in seen.splitlines()]
        wanted = [" ".join(sorted(line.split())) for line in wanted]
        assert lines == wanted, f"m{index}, {case.api}, {case.strategy}: {case.about}\n{case.trace}\n{lines}\n{wanted}"
    assert printed.count("---\n") == len(cases)
    if quiet:
        check_quietly(folder, "models.c")


def _parsed(port, room):
    if port.type == "string":
        return f"strcpy({room}, text)"
    return f"({_V5_TYPES.get(port.type, 'int')})strtod(text, 0)"


def _shown(port, value):
    if port.type == "string":
        return f'printf("{port.name}=%s ", {value});'
    return f'number("{port.name}", {value if port.type else 1});'


def _loop(name, start, cases, react):
    listed = "\n".join(f"case {index}: {action} break;" for index, action in enumerate(cases))
    return f"""
char rooms_{name}[{len(cases) + 1}][256];
static void drive_{name}(void)
{{
    {start}
    for (;;) switch (command()) {{
    {listed}
    case {_REACT}: {{ {react} }} puts(""); break;
    default: return;
    }}
}}"""


def _v5_driver(model, name):
    functions, cases = [], []
    for port in model.outputs:
        parameter = f"{_V5_TYPES.get(port.type, 'int')} value" if port.type else "void"
        functions.append(f"void {name}_O_{port.name}({parameter}) {{ {_shown(port, 'value')} }}")
    for port in model.inputs:
        cases.append(f"{name}_I_{port.name}({_parsed(port, f'rooms_{name}[0]') if port.type else ''});")
    for port in model.sensors:
        kind, held = _V5_TYPES.get(port.type, "int"), f"{name}_held_{port.name}"
        functions.append(f"static {kind} {held}; {kind} {name}_S_{port.name}(void) {{ return {held}; }}")
        cases.append(f"{held} = {_parsed(port, f'rooms_{name}[{len(cases) + 1}]')};")
    return "\n".join(functions) + _loop(name, f"{name}_reset();", cases, f'if (!{name}()) printf("ended");')


def _struct_driver(model, name, has_states):
    start = f"static {name}_machine m; static {name}_inputs in; {name}_outputs out; int status = {name}_reset(&m);"
    cases = []
    for index, port in enumerate(model.inputs + model.sensors):
        status = f"in.has_{port.name} = true;" if index < len(model.inputs) else ""
        cases.append(
            status + (f"in.value_{port.name} = {_parsed(port, f'rooms_{name}[{index}]')};" if port.type else "")
        )
    react = [f'if (status || {name}_step(&m, &in, &out)) {{ puts("{FAILED}"); break; }}']
    react += [f"in.has_{port.name} = false;" for port in model.inputs]
    react += [f"if (out.has_{port.name}) {_shown(port, f'out.value_{port.name}')}" for port in model.outputs]
    if has_states:
        react.append(f"for (int s = 0; s < {name}_STATES; s++)")
        react.append(f'{{ if ({name}_is_active(&m, s)) printf("%s ", {name}_state_name(s)); }}')
    react.append(f'if ({name}_terminated(&m)) printf("ended");')
    return _loop(name, start, cases, "\n".join(react))
