"""Parameter studies: a job for other values of some inputs."""
