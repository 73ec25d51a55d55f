"""The joint fit: one physical model for the load and all sensors.

`points` reduces the readings. `model` is the elastic column and `effects` what timber and rigs add
to it. `solver` fits both, with `weighing` to judge which effects a test has. `fit` turns the
solution into a critical load with its interval, and `trust` says when that is reliable.
"""
