"""Projection, Minkowski sums and unions on the b-plane. Nothing here knows probability."""
