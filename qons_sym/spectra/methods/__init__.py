"""One module for each method of the list in `spectra`, shaped like `solving.Method`."""
