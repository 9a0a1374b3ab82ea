"""The samplers of language models: one token from logits, and speculative decoding."""
