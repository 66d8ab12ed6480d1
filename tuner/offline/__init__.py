"""Work on finished walks and recordings: strides, summaries, comparisons and what-ifs."""
