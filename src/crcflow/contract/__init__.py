"""What a model provides, and how it is found and run."""
