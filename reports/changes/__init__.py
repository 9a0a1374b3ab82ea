"""Several records at once: merging them, and finding what changed."""
