"""A run's sizes and times as one Markdown table: `python -m graphcodec.bench.speed_table CONFIG results.json`."""

from pathlib import Path

import click

from graphcodec.bench.analysis import Analysis, mean
from graphcodec.bench.config import load_config
from graphcodec.bench.report.document import Table
from graphcodec.bench.report.render import markdown_table
from graphcodec.bench.report.tables import figure, flagged
from graphcodec.bench.results import load_results
from graphcodec.errors import GraphcodecError

COLUMNS = ("size, %", "encode, ms", "decode, ms")


def speed_table(analysis: Analysis) -> Table:
    """For each image, the BD-rate against the anchor and the mean processor times over the curve's points."""
    results, rows = analysis.results, []
    for codec in analysis.codecs:
        rates, row = analysis.deltas("rate", codec, analysis.anchor), [codec]
        for image in results.images:
            curve = results.curves.get((image, codec), [])
            times = mean(point.encode_seconds for point in curve), mean(point.decode_seconds for point in curve)
            row.append("0" if codec == analysis.anchor else flagged([rates.get(image)], "+.1f"))
            row += [figure(seconds, ",.0f" if (seconds or 0) >= 0.01 else ".1f", 1000) for seconds in times]
        rows.append(row)
    header = [title for image in results.images for title in (f"{image}: {COLUMNS[0]}", *COLUMNS[1:])]
    return Table(["codec", *header], rows)


@click.command(help=__doc__)
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("results", type=click.Path(path_type=Path))
def main(config: Path, results: Path) -> None:
    try:
        click.echo(markdown_table(speed_table(Analysis(load_results(results), load_config(config)))))
    except GraphcodecError as error:
        raise click.ClickException(str(error)) from error


if __name__ == "__main__":
    main()
