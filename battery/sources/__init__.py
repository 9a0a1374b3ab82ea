"""Where values come from: generators, files, pipes, programs and Python objects."""
