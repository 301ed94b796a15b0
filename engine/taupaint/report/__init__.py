"""The report of a run: one page of HTML that needs no other file. `batch.write_report` makes it."""
