"""What the project writes to disk: the book, reports, student notebooks and stored outputs."""
