"""Where the warehouse meets the mathematics: each part fetches rows, calls a model and stores the result."""
