"""Numbers in text: working out the layout, cutting it into tokens, and parsing them."""
