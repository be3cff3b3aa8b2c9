"""What a decoder of the wavefront runs. docs/format-wavefront.md specifies it, and its results never change."""
