"""Passes that spare machine instructions in code that is already optimised. Only C that is meant to be fast gets them.

They make the code harder for other passes to see through, so they come last. tuned_code.py has their order.
"""
