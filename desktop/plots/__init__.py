"""Pictures, all drawn with pyqtgraph in one style."""
