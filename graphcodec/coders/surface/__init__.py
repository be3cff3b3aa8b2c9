"""The surface layer: cuts along depth edges, and a sparse graph pyramid for what lies between them."""
