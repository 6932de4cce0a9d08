"""Closed eyes, by a model that was learnt across people. docs/eyes-model.md is its card."""
