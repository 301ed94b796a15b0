"""The frozen bundle and the installers made of it. `installers/bundle.py` runs this."""
