"""The command line: thin shells over `qprove.document`. Nothing below this layer prints."""
