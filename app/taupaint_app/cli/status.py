"""Exit statuses. 1 is left to Python, for an error that nobody foresaw."""

DONE = 0
REFUSED = 2
SOME_FAILED = 3
STOPPED = 130
PIPE_CLOSED = 141
