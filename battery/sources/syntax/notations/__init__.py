"""How a field spells its values. Each module has `claim`."""
