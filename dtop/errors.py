"""The exceptions that dtop raises on purpose."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names it and says why."""


class InvalidPlan(Exception):
    """A plan breaks a rule of its problem. The message names the rule."""
