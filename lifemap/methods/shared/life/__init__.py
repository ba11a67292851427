"""Rainflow counting and Miner's sum on a signed equivalent stress, for any kind of life curve."""
