"""Code that flattens nested and binary exports. A mapping names one of these modules as its `reader`."""
