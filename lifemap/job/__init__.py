"""The tables of a job file, and how they are checked. No model or history is opened here."""
