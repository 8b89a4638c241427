"""What a run needs around it: Prefect's server, the worker processes, the lock and the terminal."""
