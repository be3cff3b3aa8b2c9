"""What only an encoder of the surface layer runs. It is free to change."""
