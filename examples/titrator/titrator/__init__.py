"""An automatic titrator: measures the acid in each sample of a tray."""
