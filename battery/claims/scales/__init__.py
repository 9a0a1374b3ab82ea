"""From numbers as written to integers that are uniform on a stated range whenever the source is sound."""
