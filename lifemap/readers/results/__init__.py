"""Result files to `Model`: a file or a folder for each format, and the table of formats."""
