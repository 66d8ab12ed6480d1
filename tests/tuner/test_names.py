"""Names that a release has offered, in `__all__` or in the docs, stay where they were."""

from importlib import import_module

import pytest

OFFERED = {
    "tuner": "Balancer Controller InputError Plan SimulatedWalker load_config read_recording",
    "tuner.console.live": "LiveConsole",
    "tuner.live.operator": "Job",
    "tuner.live.remote": "RemoteLoop",
    "tuner.simulation": "configured_walker make_person make_played_walker make_walker",
    "devices.errors": "DeviceError",
    "devices.link": "Link",
    "devices.recordings": "Hints Recording read_recording read_signals",
    "devices.sensors": "Sample Sensor SensorReport SensorSettings examine open_sensor",
    "devices.stimulators": "Stimulator StimulatorSettings open_stimulator",
    "estimation.instep": "InstepEstimator survey",
    "estimation.triggers.shank_accel": "Phase Settings ShankAccel",
}


@pytest.mark.parametrize("module", OFFERED)
def test_offered_names_stay_importable(module):
    assert [
        name for name in OFFERED[module].split() if not hasattr(import_module(module), name)
    ] == []
