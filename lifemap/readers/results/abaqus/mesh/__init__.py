"""The mesh of an Abaqus or CalculiX model: its deck, element types, numbering and sections."""
