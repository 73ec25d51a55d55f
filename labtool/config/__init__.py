"""Rig, programme and lab files as validated, frozen objects, and what all settings share."""
