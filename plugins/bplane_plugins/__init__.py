"""The plugins that come with bplane. They import only `bplane` and `bplane.plugin`."""
