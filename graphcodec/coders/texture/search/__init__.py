"""What only an encoder of the texture layer runs. It is free to change."""
