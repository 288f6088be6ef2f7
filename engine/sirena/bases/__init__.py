"""Changes of the basis of masters: pins, finite bases and even-odd relations."""
