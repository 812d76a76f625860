"""From a file to a section: `dispatch` picks the reader, and each family has a folder."""
