"""From codes to samples. docs/format-numbers.md specifies it."""
