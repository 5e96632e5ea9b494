"""A term's assignments, combined into one mark out of 100 for each student."""
