"""What the inputs say in words, which no rule can act on and a mark must wait for."""
