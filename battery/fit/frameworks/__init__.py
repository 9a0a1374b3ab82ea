"""The objects of PyTorch, JAX, NumPyro and TensorFlow Probability. None is imported unless the user has done so."""
