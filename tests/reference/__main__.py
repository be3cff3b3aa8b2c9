"""`PYTHONPATH=tests python -m reference [FILE...]` decodes all covered conformance streams, or the files named."""

import sys
import time
from pathlib import Path

from reference.reading import DamageError, NewerError, NotCoveredError
from reference.streams import FILES, FOLDER, MANIFEST, QUICK, SLOW, decode_file


def report(path):
    """Prints a line about the file, and tells whether all is well. A stream of the manifest must give its hash."""
    start = time.process_time()
    try:
        found = decode_file(path)
    except (OSError, DamageError, NewerError, NotCoveredError) as error:
        print(f"{path}: {error}", file=sys.stderr)
        return False
    expected = next((entry for entry in MANIFEST.values() if entry["file_sha256"] == found["file_sha256"]), None)
    verdict = f"SHA-256 {found['samples_sha256']}" if expected is None else "right" if found == expected else "WRONG"
    seconds = time.process_time() - start
    print(f"{path.name}: {found['dtype']} {found['shape']}, {verdict}, {seconds:.2f} s", flush=True)
    return expected in (None, found)


if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[1:]] or [FOLDER / FILES[name] for name in QUICK + SLOW]
    failures = sum(not report(path) for path in paths)
    print(f"{len(paths) - failures} of {len(paths)} decoded" + (f", {failures} FAILED" if failures else ""))
    sys.exit(bool(failures))
