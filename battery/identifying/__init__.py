"""Names the ordinary generator behind some values, and predicts the next ones.

A reading turns values into draws, a form says what each draw tells of a generator's words, and a method recovers the
state from that. The referee alone holds the last values, and accepts a state that predicts them.
"""
