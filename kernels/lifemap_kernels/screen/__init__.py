"""Upper bounds on damage that cost far less than the damage, for `screening`."""
