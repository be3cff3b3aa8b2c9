"""The wavefront coder: lossless and bounded tiles, 32 rows at a time. docs/exact.md describes it."""
