"""What the mouse does on a plot. A tool turns gestures into edits of the document."""
