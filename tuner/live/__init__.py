"""Real time: the devices, the loop that times every pulse, and its line to the operator."""
