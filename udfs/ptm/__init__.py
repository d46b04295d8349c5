"""The phase transition model's inversion, and its errors along trajectories."""
