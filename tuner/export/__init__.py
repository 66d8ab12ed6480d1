"""Sessions as files for other programs: CSV tables with their dictionary, and Motion-BIDS."""
