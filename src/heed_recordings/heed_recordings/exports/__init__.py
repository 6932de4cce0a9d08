"""Files as other software writes them."""
