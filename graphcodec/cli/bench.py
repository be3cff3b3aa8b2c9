"""graphcodec bench"""

import math
from pathlib import Path
from typing import Any

import click

from graphcodec.cli import common
from graphcodec.cli.progress import Bar

REGRESSED = 3
PATH = click.Path(path_type=Path, readable=False)


class BenchCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Click gives an option one value, but --images takes all up to the next option, as a shell's * needs."""
        words: list[str] = []
        is_listing = False
        for word in args:
            if word.startswith("-"):
                is_listing = word.partition("=")[0] == "--images"
            elif is_listing and words[-1] != "--images" and not word.endswith(".toml"):
                words.append("--images")
            words.append(word)
        return super().parse_args(ctx, words)


def check_percent(context: click.Context, parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise click.BadParameter(f"{value:g} is not a percentage of 0 or more.")
    return value


def percent_option(name: str, text: str) -> Any:
    return click.option(name, type=float, callback=check_percent, metavar="PERCENT", help=text)


@click.command(cls=BenchCommand, short_help="Compare modes and other codecs on your images.")
@click.argument("config", type=PATH, required=False)
@click.option(
    "--images", type=PATH, multiple=True, metavar="PATH...", help="Files and folders, in place of the config's."
)
@click.option("-o", "--output", type=PATH, default="bench-results", metavar="DIR", help="Default: bench-results.")
@click.option("--codec", "codecs", multiple=True, metavar="NAME", help="Only this mode or peer. May be repeated.")
@click.option("--points", type=PATH, multiple=True, metavar="FILE.csv", help="Add points measured elsewhere.")
@click.option("--anchor", metavar="NAME", help="The codec that the others are set against. Default: the first.")
@click.option("--interpolation", type=click.Choice(["pchip", "cubic", "akima"]), help="For BD figures. Default: pchip.")
@click.option(
    "--baseline", type=PATH, metavar="FILE.json", help="Exit with 3 if anything is worse than in these results."
)
@percent_option("--tolerance", "How much larger files may be than the baseline's. Default: 1.")
@percent_option("--time-tolerance", "How much slower than the baseline. Default: time is not judged.")
@click.option("--save-baseline", type=PATH, metavar="FILE.json", help="Write or renew a baseline to commit.")
@click.option("--fresh", is_flag=True, help="Measure again what the cache holds.")
@click.option("--quiet", is_flag=True, help="Print only failures and regressions.")
@common.force_option
@common.threads_option
@common.scheduler_option
@common.json_option
@common.guarding_stdout()
def bench(quiet: bool, as_json: bool, **options: Any) -> int:
    """Measure rate and distortion, and say which codec wins and by how much.

    Writes results.json, results.csv, report.md and report.html. Without CONFIG it runs graphcodec and every peer
    that is installed; without images, a few built-in depth maps. A run that was stopped resumes.

    \b
    Examples:
      graphcodec bench
      graphcodec bench --images maps/ --codec auto --codec avif -o maps-report
      graphcodec bench configs/verdoja2017.toml --images airplane.png kodim07.png
      graphcodec bench configs/ci.toml --baseline configs/ci-baseline.json
    """
    from graphcodec.bench.session import Request, run_bench

    request = Request(**options)
    with Bar(quiet, unit="points") as bar:
        answer = run_bench(request, bar.show)
    results = answer.analysis.results
    if as_json:
        common.print_json(answer.as_dict())
    elif (answer.regressions or not quiet) and (text := answer.as_text()):
        common.print_text(text)
    if not quiet:
        for note in dict.fromkeys(f"{note.codec or note.image}: {note.reason}" for note in results.skipped):
            common.say(f"skipped {note}")
        if results.points:
            work = f"{common.counted(answer.measured, 'point')} measured, {answer.reused:,} from the cache"
            common.say(f"{work}; see {request.output / 'report.html'}")
    for failure in results.failures:
        common.complain(str(failure))
    is_incomplete = bool(results.failures) or not results.points
    if is_incomplete and request.save_baseline:
        common.complain(f"{request.save_baseline}: not written, since the run is incomplete")
    elif not results.points:
        common.complain("nothing was measured")
    return REGRESSED if answer.regressions else common.FAILED if is_incomplete else 0
