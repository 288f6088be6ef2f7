"""From the text that people save to problems and options. Nothing is ever evaluated."""
