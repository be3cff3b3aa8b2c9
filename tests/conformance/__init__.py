"""Conformance streams: small files that every later decoder must turn into the same samples."""
