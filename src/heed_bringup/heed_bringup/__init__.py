"""The graph, launch files and command line of Heed."""
