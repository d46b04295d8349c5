"""Smoothing and differentiating whole tracks."""
