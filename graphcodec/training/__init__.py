"""Training of the tables in `graphcodec.tables`. Nothing here is needed to encode or decode."""
