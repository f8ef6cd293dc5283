"""Runge-Kutta steps under error control."""
