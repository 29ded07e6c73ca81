"""Who got which kWh: the engine, the audit of the grid operator, and gifts."""
