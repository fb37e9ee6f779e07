"""A table of typed cells, the account of what was done to it, and the words that it may hold."""
