"""The hand-held remote: a page, its server, and what its screens may ask of the desk."""
