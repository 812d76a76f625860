"""`python -m ductfem`."""

from ductfem.cli import main

if __name__ == "__main__":
    main(prog_name="ductfem")
