"""The formats that can be written."""

TABLES = {".csv": ",", ".tsv": "\t", ".txt": "\t"}  # and their delimiters
DATA = (".nc", *TABLES, ".npz", ".mat")
PICTURES = (".png", ".pdf", ".svg", ".jpg")
ANIMATION = ".gif"  # of a result with frames
