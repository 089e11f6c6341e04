"""Winnow's embedders that need Python. Each module but server and model is one plugin."""
