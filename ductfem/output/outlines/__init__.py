"""Write the outline of a section as a drawing that CAD programs can edit."""
