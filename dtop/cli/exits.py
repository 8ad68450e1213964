"""Exit statuses other than 0."""

FAILED = 1  # no plan, or a failed check
BAD_INPUT = 2
INTERRUPTED = 130
