#!/usr/bin/env python3
"""The same as the `teilstrom` command."""

from config.cli import main

if __name__ == "__main__":
    main()
