"""The coders, one to a folder. None imports another, or `codec`."""
