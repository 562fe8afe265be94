"""Pictures. Importing a module of this package loads matplotlib, which the daemon never does."""
