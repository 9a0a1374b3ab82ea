"""These tests need the frameworks. `make test-frameworks` installs them, and forbids skipping."""

import importlib.util
import os

_NEEDED = ("torch", "jax", "numpyro", "tensorflow_probability", "transformers")

if os.environ.get("RNG_BATTERY_FRAMEWORKS") != "required" and not all(map(importlib.util.find_spec, _NEEDED)):
    collect_ignore_glob = ["test_*.py"]
