"""The rules that decide when the drone may move."""
