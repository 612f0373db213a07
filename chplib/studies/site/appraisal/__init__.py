"""What a plant costs, earns and emits, and how sure that is."""
