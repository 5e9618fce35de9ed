"""The stages of a simulated day, one to a file, and the records that pass between them."""
