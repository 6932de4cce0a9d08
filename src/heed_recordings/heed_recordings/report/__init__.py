"""One self-contained HTML page that shows what happened in a recording, and why. It needs no ROS."""
