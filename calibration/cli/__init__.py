"""The `calibrate` command, with a file for each subcommand that is no job on a study."""
