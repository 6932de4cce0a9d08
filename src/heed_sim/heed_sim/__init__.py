"""A simulated pilot and a simulated Tello."""
