"""`bplane schema`."""

import json

import bplane


def schema() -> None:
    """Print the JSON Schema of model files, with every installed shape."""
    print(json.dumps(bplane.model_schema(), indent=2))
