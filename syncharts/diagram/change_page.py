"""The page of `diff`: one HTML file without scripts, in which each change links to its marks in the two diagrams."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from lxml import etree
from lxml.etree import _Element as Element

from syncharts.comparison.change_wording import details, headline
from syncharts.comparison.changes import Change
from syncharts.comparison.difference import Difference
from syncharts.diagram.change_marks import LOOKS
from syncharts.translator.support.names import one_line

# Turns light into dark and keeps each hue, so that a diagram needs no second palette.
DARK_FILTER = "invert(0.9) hue-rotate(180deg)"

_LEAST_ZOOM = 0.55  # a diagram shrinks so far to stand beside the other

_STYLE = f"""
:root {{ color-scheme: light dark; --ink: #1f2933; --faint: #59646f; --rule: #d3dae2; --paper: #fff; --link: #0b5cad; }}
@media (prefers-color-scheme: dark) {{
  :root {{ --ink: #e3e7ec; --faint: #a3adb8; --rule: #3a424b; --paper: #1a1a1a; --link: #7db8f5; }}
  svg, .badge {{ filter: {DARK_FILTER}; }}
}}
body {{ margin: 20px 24px; color: var(--ink); background: var(--paper); }}
body {{ font: 14px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; overflow-wrap: anywhere; }}
h1 {{ margin: 0 0 4px; font-size: 20px; }}
p {{ margin: 4px 0; }}
pre {{ overflow-x: auto; margin: 6px 0; padding: 8px 0; border: 1px solid var(--rule); border-radius: 6px; }}
ol {{ overflow-y: auto; max-height: 45vh; margin: 14px 0; padding: 0; list-style: none; }}
li {{ display: grid; grid-template-columns: 56px 1fr auto; gap: 8px; }}
li {{ padding: 5px 0; border-top: 1px solid var(--rule); }}
li code {{ display: block; color: var(--faint); }}
a {{ margin-left: 8px; color: var(--link); }}
.badge {{ place-self: start; padding: 0 8px; border-radius: 10px; color: #fff; white-space: nowrap; }}
main {{ display: flex; flex-wrap: wrap; gap: 16px 40px; }}
figure {{ flex: 1 1 var(--least); overflow-x: auto; max-width: 100%; margin: 0; }}
figcaption, .badge {{ font-weight: bold; }}
svg {{ min-width: calc(var(--least) - 30px); max-width: calc(100% - 30px); height: auto; margin: 8px 30px 8px 0; }}
.change:target {{ outline: 2px dashed #1f2933; outline-offset: 6px; scroll-margin: 120px; }}
"""


def write_change_page(difference: Difference, pictures: Sequence[tuple[str, Element | str]], trace: str) -> str:
    """`pictures` has the title of each side, with its SVG element or with the reason why there is none."""
    count, verdict = len(difference.changes), difference.behaviour
    heading = _text(f"{difference.traced.interface.name}: {count or 'no'} change{'s' * (count != 1)}")
    drawn = [side for side, (_, one) in zip(("old", "new"), pictures, strict=True) if not isinstance(one, str)]
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{heading}</title>\n<style>{_STYLE}</style>\n<h1>{heading}</h1>",
        f"<p><strong>{_text(f'{verdict.claim}: {verdict.status}')}</strong> ({_text(verdict.detail)})</p>",
        *[f"<pre>{escape(trace)}</pre>"] * bool(trace),
        "<ol>",
        *[_item(change, number, drawn) for number, change in enumerate(difference.changes, 1)],
        "</ol>\n<main>",
    ]
    for title, picture in pictures:
        shown = f"<p>{_text(picture)}</p>" if isinstance(picture, str) else etree.tostring(picture, encoding="unicode")
        least = 0 if isinstance(picture, str) else round(_LEAST_ZOOM * int(picture.attrib["width"]))
        lines.append(f'<figure style="--least: {least + 30}px">')
        lines.append(f"<figcaption>{_text(title)}</figcaption>{shown}</figure>")
    return "\n".join([*lines, "</main>\n</html>\n"])


def _item(change: Change, number: int, drawn: Sequence[str]) -> str:
    look = LOOKS[change.kind]
    sides = [side for side, part in (("old", change.old), ("new", change.new)) if part and side in drawn]
    links = "".join(f'<a href="#{side}-change-{number}">in the {side}</a>' for side in sides)
    lines = "".join(f"<code>{_text(line)}</code>" for line in details(change))
    badge = f'<span class="badge" style="background: {look.colour}">{look.sign} {number}</span>'
    return f"<li>{badge}<span><strong>{_text(headline(change))}</strong>{lines}</span><span>{links}</span></li>"


def _text(text: str) -> str:
    return escape(one_line(text))
