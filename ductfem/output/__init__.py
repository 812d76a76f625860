"""Show and save results: as text, as files, as pictures and as pages."""
