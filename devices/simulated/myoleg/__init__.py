"""A leg whose ankle is MyoLeg's, a published musculoskeletal model. It needs the `myoleg` extra.

The geometry, inertia and muscles are the model's (Caggiano et al. 2022, MyoSuite). Recruitment,
strength, tone and the path of the swing are our assumptions.
"""
