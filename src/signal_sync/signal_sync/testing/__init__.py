"""What the tests of the sensors and their classifiers share."""
