"""A simulated person who walks, responds to current and wears an IMU.

It shares no model code with the controller, which never sees its parameters.
"""
