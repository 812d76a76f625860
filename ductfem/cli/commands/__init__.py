"""One module for each command. Each has a plain function, and a `COMMAND` that wraps it."""
