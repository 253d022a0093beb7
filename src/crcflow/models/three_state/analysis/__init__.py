"""From three-state fits to what is reported of them."""
