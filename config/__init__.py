"""Settings, URLs and the `teilstrom` entry point."""
