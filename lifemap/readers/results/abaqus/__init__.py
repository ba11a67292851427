"""Abaqus decks and results, and the printed tables of CalculiX."""

from lifemap.readers.results.abaqus.dat import read_dat
from lifemap.readers.results.abaqus.field_report.read import is_report, read_report
from lifemap.readers.results.abaqus.fil import read_fil
from lifemap.readers.results.abaqus.mesh.deck import read_deck

__all__ = ["is_report", "read_dat", "read_deck", "read_fil", "read_report"]
