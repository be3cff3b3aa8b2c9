"""The sample coder: lossless or bounded, one sample at a time. Its masks and corrections serve every method."""
