"""Shows results: the run record, tables, figures and pages."""
