"""k-means, the reference clustering, and costs."""
