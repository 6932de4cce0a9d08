"""A simulated Tello that speaks the drone's own UDP protocol."""
