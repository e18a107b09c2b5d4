"""Vehicles: shapes, parts, joints and the model file."""
