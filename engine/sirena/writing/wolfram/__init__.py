"""The Wolfram Language."""
