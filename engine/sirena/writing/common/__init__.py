"""What the formats share: the contents of an export, and the printing of coefficients."""
