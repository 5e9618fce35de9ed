"""What is kept of a run, and the tables and indicators made from it."""
