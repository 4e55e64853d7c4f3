"""Items from spreadsheets, and results back into them."""

from decaylib.files.reading import read_items
from decaylib.files.writing import write_table

__all__ = ["read_items", "write_table"]
