"""Oracles that the tests share. None of them uses a kernel's code or tables."""
