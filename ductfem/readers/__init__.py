"""Read a section from a file. `dispatch.read` picks a reader from one of the four folders."""
