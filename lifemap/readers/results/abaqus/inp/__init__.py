"""The input deck of Abaqus and CalculiX: its keywords, geometry, sets and sections."""
