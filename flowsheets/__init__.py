"""Case files, the flowsheets built from them, and their results."""
