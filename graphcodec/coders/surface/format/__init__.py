"""What a decoder of the surface layer runs. Its results never change."""
