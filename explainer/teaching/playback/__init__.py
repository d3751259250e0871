"""A raw Divide-and-Share run, cut by cut, with what each cut does to the rows."""
