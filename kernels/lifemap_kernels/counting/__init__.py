"""From a signal to its reversals and rainflow cycles."""
