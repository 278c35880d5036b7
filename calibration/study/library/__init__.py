"""The library of sourced statistics."""
