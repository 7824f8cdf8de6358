"""Tests of what a user claims of a problem: its gradient, convexity, constants and proxes.

A test can refute a claim and never prove it. Each allows for rounding, even float32's, and
measures the function's own noise before it speaks.
"""
