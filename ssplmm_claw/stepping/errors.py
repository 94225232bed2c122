"""Why a run cannot go on."""


class StepError(RuntimeError):
    """The run cannot go on. The message says when, where and why.

    A PyClaw solution then holds the last good state. For :func:`solve`, the exception's
    ``result`` holds the solution up to that state.
    """

    result: object = None


class NotFiniteError(StepError):
    """A state or its rate holds NaN or infinity. With a tolerance, that step is redone."""


class FixedStepError(StepError, ValueError):
    """A fixed step is too long: a bad setting, which may show only late in the run."""
