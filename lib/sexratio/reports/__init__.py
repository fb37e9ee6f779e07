"""One short report for each of a reader's questions, and the command that writes it."""
