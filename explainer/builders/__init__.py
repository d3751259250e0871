"""Centers to a threshold tree. `fitting` is the way in, and `methods` lists the methods."""
