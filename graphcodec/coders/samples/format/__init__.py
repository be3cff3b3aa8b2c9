"""What a decoder of the sample coder runs. Its results never change."""
