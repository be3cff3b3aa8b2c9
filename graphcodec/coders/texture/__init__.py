"""The texture layer of `auto`: a tree of predicted blocks under graph transforms. docs/texture.md describes it."""
