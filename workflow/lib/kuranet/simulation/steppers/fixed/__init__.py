"""The stepper for delays and white noise, which need a fixed grid in time; see docs/reference/method.md."""
