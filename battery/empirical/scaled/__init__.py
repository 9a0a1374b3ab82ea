"""Laws of a generator's words that survive when each is scaled to a small range, or taken modulo it."""
