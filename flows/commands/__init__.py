"""One module for each command that reads documents or writes a warehouse, named as the command is."""
