"""A folder for each model that ships. `contract.registry` finds them."""
