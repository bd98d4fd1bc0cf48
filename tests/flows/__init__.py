"""The commands from end to end, with and without Prefect."""
