"""What only an encoder of the wavefront runs. It is free to change."""
