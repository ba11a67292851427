"""Editing, resampling and judging load histories. Nothing here knows the model."""
