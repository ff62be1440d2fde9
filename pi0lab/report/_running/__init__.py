"""Make reports and batches, and put them in place."""
