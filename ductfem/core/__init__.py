"""The compiled core. Its C++ sources are in the folder `core` at the top of the project."""
