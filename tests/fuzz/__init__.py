"""A seeded mutation fuzzer for the decoders. docs/robustness.md describes it."""
