"""Time, frames, states, covariances, propagation, drag, burns and ephemerides."""
