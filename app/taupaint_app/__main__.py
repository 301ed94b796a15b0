"""`python -m taupaint_app`, and the script that a frozen bundle starts."""

import multiprocessing
import sys

from taupaint_app.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    sys.exit(main())
