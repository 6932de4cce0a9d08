"""Training, profiles and ONNX classifiers for gestures and mental states."""
