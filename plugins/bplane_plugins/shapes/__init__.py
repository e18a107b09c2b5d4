"""The built-in shapes, each centred on its origin."""
