"""What only an encoder of the sample coder runs. It is free to change."""
