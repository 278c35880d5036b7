"""Studies, problems and models from and to TOML."""
