"""A slow decoder of wavefront tiles that follows the specification and shares no code with the package."""
