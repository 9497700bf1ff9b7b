"""The weekly report, drawn from warehouse tables alone."""
