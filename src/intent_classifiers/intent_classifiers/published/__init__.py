"""Models from the literature, kept as published so that Heed's defaults can be measured beside them."""

NETWORK = "classifier"  # what a profile calls the network of each gesture model here
