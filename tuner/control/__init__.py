"""The sample-level controller: estimation, balancing and safety joined together."""
