"""The version of ductfem."""

VERSION = "0.1.0"
