"""Flexor: train an EMG motion classifier and run it on a MicroPython board."""
