"""The built-in sources of flux."""
