"""The flight as rviz2 shows it."""
