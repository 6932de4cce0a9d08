"""The virtual rig: the objects that the nodes run, in one process, on a clock of its own.

This package only wires them together. A decision made here would be one that no real flight makes.
"""
