"""What readers give and claims take: values as they were written, and the options that say how to read them."""
