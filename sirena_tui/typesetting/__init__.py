"""Mathematics on a grid of characters."""
