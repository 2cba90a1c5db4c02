"""Errors, input checks and result types shared by every package."""
