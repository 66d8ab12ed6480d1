"""A protocol for one person: its order, its blocks as they are walked, and which strides count."""
