"""The set-up file: operator, communities, tariff sheets and prices, written in TOML."""
