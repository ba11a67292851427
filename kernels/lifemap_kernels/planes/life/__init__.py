"""The plane of most damage, for finite life. Start with `nodes`, and then `search`."""
