"""Concentration on purpose, the click of hands-free flight."""
