"""What every layer uses: decoding text, showing numbers, hashing inputs and checking tables.

Nothing here knows of meshes, loads or fatigue.
"""
