"""Materials: their keys, the built-in library, estimates, and the S-N curve as a type."""
