"""One module a method of growing a threshold tree."""
