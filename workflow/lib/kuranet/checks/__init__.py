"""What is asked of arguments, before any work is done."""
