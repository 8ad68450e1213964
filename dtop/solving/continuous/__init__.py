"""Free headings: flyable plans from below, and a relaxation over intervals from above."""
