"""Short studies to copy and change. Each runs as `python -m fluidry.studies.scripts.NAME`."""
