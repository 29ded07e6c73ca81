"""Writers of the files that grid operators send, for the demo, simulation and tests."""
