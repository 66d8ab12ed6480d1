"""Laws side by side, on the same simulated people. The benchmarks walk and score with it too."""
