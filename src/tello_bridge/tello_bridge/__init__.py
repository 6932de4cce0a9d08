"""Link, telemetry, video and guardian for the Tello."""
