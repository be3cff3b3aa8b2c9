"""make fuzz"""

import re
import sys
from collections import Counter
from pathlib import Path

import click
from tqdm import tqdm

import graphcodec
from fuzz.sandbox import ACCEPTED, FAILED, REFUSED, Sandbox
from fuzz.targets import TARGETS, cases


def kept_cases(paths):
    for path in paths:
        if path.suffix[1:] not in TARGETS:
            raise click.UsageError(f"{path}: the extension must be a target's name: {', '.join(TARGETS)}")
        yield path.suffix[1:], path, path.read_bytes()


def gist_of(report):
    """The line that tells one fault from another."""
    lines = report.splitlines()
    line = next((line for line in lines if "runtime error" in line or line.startswith("SUMMARY")), lines[-1])
    return line[:200]


def print_table(counts):
    verdicts = (ACCEPTED, REFUSED, FAILED)
    click.echo(f"{'target':10}" + "".join(f"{verdict:>10}" for verdict in verdicts))
    for name in dict.fromkeys(name for name, _ in counts):
        click.echo(f"{name:10}" + "".join(f"{counts[name, verdict]:10}" for verdict in verdicts))


@click.command()
@click.argument("inputs", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--seed", default=1, show_default=True)
@click.option("--runs", default=5000, type=click.IntRange(1), show_default=True)
@click.option("--target", "names", multiple=True, default=list(TARGETS), type=click.Choice(list(TARGETS)))
@click.option("--seconds", default=30.0, type=click.FloatRange(0.01), show_default=True, help="What counts as a hang.")
@click.option("--keep", default="build/findings", type=click.Path(file_okay=False, path_type=Path), show_default=True)
def main(inputs, seed, runs, names, seconds, keep):
    """Feed damaged files to the decoders, and keep those that make them fail. With INPUTS, run those again."""
    click.echo(f"fuzzing {Path(graphcodec.__file__).parent}")
    counts, seen = Counter(), set()
    work = kept_cases(inputs) if inputs else cases(seed, runs, names)
    tqdm.monitor_interval = 0  # its thread would not survive a fork
    with Sandbox(seconds) as sandbox:
        for name, label, data in tqdm(work, total=len(inputs) or runs, unit="run", leave=False, disable=None):
            verdict, report = sandbox.run(TARGETS[name].read, data)
            counts[name, verdict] += 1
            if verdict != FAILED:
                continue
            if inputs:
                tqdm.write(f"{label}:\n{report}")
                continue
            path = keep / f"{seed}-{label}.{name}"
            keep.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            path.with_name(f"{path.name}.txt").write_text(f"{report}\n")
            if (fault := re.sub(r"\b\d+\b(?!:)", "", gist_of(report))) not in seen:
                seen.add(fault)
                tqdm.write(f"{path}: {gist_of(report)}")
    print_table(counts)
    sys.exit(any(verdict == FAILED for _, verdict in counts))


if __name__ == "__main__":
    main()
