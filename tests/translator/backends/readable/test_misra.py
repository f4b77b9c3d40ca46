"""The samples under cppcheck's MISRA add-on, and the manual's list of the advisory rules that are departed from."""

import syncharts
from tests.support import misra
from tests.support.c_programs import run, write
from tests.support.paths import SAMPLES
from tests.support.readable_models import WARNINGS
from tests.support.tools import needs

pytestmark = needs("cppcheck", "cc")

# What no sample has: an unused enum, a constant that wraps, text, a cycle of signals, a body and a failing division.
ODDS = """
<syncchart name="Odds" description="See https://example.org//odds">
  <enum name="Unused" values="ONE, TWO"/>
  <input name="A"/><input name="N" type="uint32"/>
  <output name="S"/><output name="T"/><output name="V" type="uint32"/><output name="Text" type="string"/>
  <region><state name="Größe" initial="true"><during trigger="A and T" effect="S"/></state></region>
  <region><state name="Y" initial="true"><during trigger="not A and S" effect="T"/></state></region>
  <region><state name="Z" initial="true">
    <entry effect="V((0xFFFFFFFF + 2) / N), Text(&quot;größer&quot;)"/>
    <body>every A do await A || pause end</body>
  </state></region>
</syncchart>
"""


def generated(folder, model, name, **options):
    files = model.generate("c", name=name, **options)
    write(folder, files)
    return f"{name}.c"


def test_only_the_listed_advisory_rules_are_departed_from(tmp_path):
    samples = sorted(path for path in SAMPLES.iterdir() if path.suffix in (".xml", ".json", ".strl"))
    models = [(syncharts.load(path), "struct") for path in samples]
    models += [
        (syncharts.loads(ODDS), "struct"),
        *((syncharts.load(SAMPLES / n), "v5") for n in ("door.xml", "uart.xml")),
    ]
    sources = [
        generated(tmp_path, model, f"m{n}", api=api, strategy="readable") for n, (model, api) in enumerate(models)
    ]
    run("cc", "-std=c99", *WARNINGS, "-fsyntax-only", *sources, cwd=tmp_path)
    found = misra.findings(tmp_path, *sources)
    assert misra.binding(found) == []
    assert {finding.rule for finding in found} == misra.listed_rules()


def test_the_check_can_fail(tmp_path):
    source = generated(tmp_path, syncharts.load(SAMPLES / "stopwatch.xml"), "m", strategy="flow")
    assert misra.binding(misra.findings(tmp_path, source))
