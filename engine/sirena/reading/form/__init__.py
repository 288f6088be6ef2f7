"""FORM's logs and programs. Every line is output, statistics or a statement of known effect."""
