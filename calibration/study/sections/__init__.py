"""The sections of a study file, each of which checks its own keys."""
