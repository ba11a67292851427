"""The search for the plane of most damage, whichever stress or strain is counted on it."""
