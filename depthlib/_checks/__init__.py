"""Check what users pass, and word the errors and warnings that they get."""
