"""One module for each kind of result, which declares its quantities and its picture."""
