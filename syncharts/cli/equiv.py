"""`syncharts equiv`."""

from __future__ import annotations

import click

from syncharts.cli.options import FILE, files_read, load, module_options, read_once
from syncharts.cli.proving import Reporter, analysis, proof_options
from syncharts.verification.common_interface import common_equivalence
from syncharts.verification.equivalence import equivalence


@click.command("equiv")
@click.argument("first", metavar="A", type=FILE)
@click.argument("second", metavar="B", type=FILE)
@click.option("--outputs-only", is_flag=True, help="Take terminating and staying silent for the same.")
@click.option("--common", is_flag=True, help="Compare only the outputs that both have.")
@proof_options
@module_options
@click.pass_context
def command(
    context: click.Context,
    first: str,
    second: str,
    outputs_only: bool,
    common: bool,
    format_name: str,
    save_trace: str | None,
    host: tuple[str, ...],
    budget: int | None,
    main: str | None,
    with_files: tuple[str, ...],
) -> None:
    """Prove that two models behave alike, or tell them apart.

    \b
    Examples:
      syncharts equiv abro.xml abro.strl
      syncharts equiv abro.xml abro.strl --outputs-only --save-trace difference.jsonl
      syncharts equiv abro.xml abro.strl --common
    """
    read_once(first, second, *host, *with_files, *with_files)
    a, b = load(first, main, with_files), load(second, main, with_files)
    reporter = Reporter(a, format_name, save_trace, files_read(a, files_read(b, [first, second, *host])))
    reporter.check_request()
    with analysis(budget, host, a, b) as (effort, code):
        if common:
            verdict, traced = common_equivalence(a, b, effort, code, termination=not outputs_only)
        else:
            verdict, traced = equivalence(a, b, effort, code, termination=not outputs_only), a
    context.exit(reporter._replace(loaded=traced).report([verdict]))
