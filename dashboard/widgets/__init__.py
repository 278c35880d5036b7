"""Text, tables and fields that all pages use."""
