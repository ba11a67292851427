"""The bounds on damage with which the life methods serve `screening`."""
