"""Local search. It supplies plans and columns, and proves nothing."""
