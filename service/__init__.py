"""The ways in: HTTP routes, the command line, the client and the one-machine launcher."""
