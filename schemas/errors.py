"""Failures that a user can cause or cure. Each carries the exit status of the command that meets it."""


class IrsRatesError(Exception):
    """Something was withheld, rejected or not found."""

    exit_status = 1


class NotHeldError(IrsRatesError, LookupError):
    """The warehouse does not hold what was asked for."""


class UsageError(IrsRatesError, ValueError):
    """An argument makes no sense."""

    exit_status = 2


class CashFlowError(IrsRatesError, ValueError):
    """A file of payments cannot be read without guessing."""


class SourceError(IrsRatesError):
    """The site could not be reached, or refused us."""

    exit_status = 3
