"""Score a profile's decisions against a recording's labels."""
