"""The types that the layers hand to each other: meshes, models, histories, maps and charts.

They hold data and answer questions about it. They read, solve and write nothing.
"""
