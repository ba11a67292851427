"""Field reports of Abaqus/CAE, and tables that a script wrote from an .odb."""
