"""Models from the literature, kept as published so that Heed's defaults can be measured beside them."""
