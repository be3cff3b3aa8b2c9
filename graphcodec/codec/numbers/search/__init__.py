"""From samples to codes. Only an encoder runs this."""
