"""A slow decoder, written from docs/format*.md alone, to show that those pages are enough.

It shares no code with the package. Start at `container.decode`.
"""
