"""make conformance: writes the streams of the catalogue that are not there yet."""

from pathlib import Path

import click

from conformance import manifest
from conformance.catalogue import CATALOGUE
from conformance.tools import missing_tools


@click.command()
@click.option("--folder", type=click.Path(file_okay=False, path_type=Path), default=manifest.FOLDER)
def main(folder):
    """Add the missing conformance streams and their hashes, if between them the streams use every tool."""
    if changed := manifest.mismatches(folder):
        raise click.ClickException(f"these streams do not match the manifest: {', '.join(changed)}")
    kept = manifest.read_streams(folder)
    added = {name: encode() for name, encode in CATALOGUE.items() if name not in kept}
    streams = kept | added
    if missing := missing_tools(data for name, data in streams.items() if not name.endswith(manifest.CHUNK_SUFFIX)):
        raise click.ClickException(f"no stream uses these, so the catalogue needs more: {', '.join(missing)}")
    entries = {name: manifest.entry_for(name, data) for name, data in streams.items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in added.items():
        (folder / name).write_bytes(data)
    manifest.write_manifest(entries, folder)
    click.echo(f"{len(added)} streams written and {len(kept)} kept: {sum(map(len, streams.values())):,} bytes")


if __name__ == "__main__":
    main()
