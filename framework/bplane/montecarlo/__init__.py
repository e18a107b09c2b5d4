"""Sampled trajectories, tested against the parts in 3D, with no use of the projection."""
