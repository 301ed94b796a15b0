"""The open data and its recipe, with undo, and the threads that compute on them."""
