"""A model in memory (`model`) and on disk (`file`)."""
