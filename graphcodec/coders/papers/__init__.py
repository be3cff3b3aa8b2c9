"""The papers' modes: a block engine, the parts that it combines, and the registry that names them."""
