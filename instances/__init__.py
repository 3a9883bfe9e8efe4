"""The bundled instances, as data files."""
