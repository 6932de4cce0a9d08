"""What every Heed node shares: spinning, QoS, parameters, diagnostics and errors."""
