"""Files that hold several tables: zip, xlsx, C3D, MAT, HDF5 and XDF. They know no sensors."""

from devices.recordings.containers.kinds import is_container
from devices.recordings.containers.opening import parts_of

__all__ = ["is_container", "parts_of"]
