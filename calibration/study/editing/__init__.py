"""Changes to a study that keep its meaning and its comments."""
