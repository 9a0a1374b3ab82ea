"""Many runs as one job: planned first, saved as they finish, and run on threads or a cluster."""
