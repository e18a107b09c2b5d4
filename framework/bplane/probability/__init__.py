"""Gaussian integrals over regions, and the methods that make a Result of them."""
