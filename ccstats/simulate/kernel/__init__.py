"""The compiled event loop. It allocates nothing: `state` describes the arrays that it is handed."""
