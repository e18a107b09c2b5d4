"""States, frames and attitude: a Conjunction becomes an Encounter."""
