"""From Feynman diagrams, with their momenta, to sums of integrals."""
