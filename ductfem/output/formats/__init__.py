"""The file formats. Each module here has one `FORMAT`, which `registry` finds by itself."""
