"""Arguments that a party cannot work, one module for each kind."""
