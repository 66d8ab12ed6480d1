"""A leg whose ankle is MyoLeg's, a published musculoskeletal model. It needs the `myoleg` extra.

The geometry, inertia and muscles are the model's (from MyoSuite's `myo-sim`). Recruitment,
strength, tone and the path of the swing are our assumptions.
"""
