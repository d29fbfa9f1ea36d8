"""The imports are relative, because `sst dev` loads this package as `python.handlers`."""
