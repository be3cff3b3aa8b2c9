"""The wavefront coder: lossless and bounded tiles, 32 rows at a time. docs/wavefront.md describes it."""
