"""Plumbing that holds no mathematics: compiling, progress bars, text, and clocks."""
