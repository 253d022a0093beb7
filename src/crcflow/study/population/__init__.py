"""Tables by sex and age, as statistics offices and cancer registries publish them."""
