"""What every EEG classifier shares: montages, frames, spectra, signal checks and the node."""
