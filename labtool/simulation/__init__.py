"""Virtual specimens and a jack that feed the instrument emulators."""
