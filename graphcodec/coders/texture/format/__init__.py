"""What a decoder of the texture layer runs. Its results never change."""
