"""The default gesture model: small networks over two seconds of muscle covariances and arm motion."""
