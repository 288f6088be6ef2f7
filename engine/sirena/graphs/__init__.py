"""An integral's graph, factors and name, and the shifts that fit lines into a family."""
