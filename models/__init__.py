"""The vehicles that come with bplane, one YAML file each."""
