"""How to run a plant that is already built."""
