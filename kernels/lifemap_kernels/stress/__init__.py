"""From tensors and load channels to principal stresses and signed equivalents over time."""
