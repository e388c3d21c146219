"""The science: functions from arrays to arrays, one module a method. Nothing here opens a file."""
