"""The estimator of speed, flow and density from probes and detectors."""
