"""The jobs on a study, and what the server keeps and serves: the store of studies, the routes, and their guard."""
