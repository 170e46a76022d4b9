"""Instance families, archives of model files, and benchmark runs."""
