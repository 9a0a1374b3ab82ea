"""Where bytes come from: files, pipes, programs and archives."""
