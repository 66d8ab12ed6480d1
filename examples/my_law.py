"""Integral control that is bold while the foot is far off, and careful once it has crossed over."""

from tuner import Plan


class MyLaw:
    def __init__(self, config):
        self.gains = [0.01 * channel.range_ma for channel in config.channels]  # mA per degree
        self.least_gains = [gain / 5 for gain in self.gains]
        self.errors_deg = [0.0, 0.0]

    def update(self, seen):
        next_ma = []
        for c in (0, 1):  # deep answers for the sagittal angle, and superficial for the coronal
            error_deg = seen.target_deg[c] - seen.measured_deg[c]
            if error_deg * self.errors_deg[c] < 0:  # it has crossed the target
                self.gains[c] = max(0.7 * self.gains[c], self.least_gains[c])
            self.errors_deg[c] = error_deg
            next_ma.append(seen.applied_ma[c] + self.gains[c] * error_deg)
        return Plan(next_ma, f"deep gain {self.gains[0]:.2f} mA per degree")
