"""Works out participation factors from arrays. The figures are floats: they advise, and are never billed."""
