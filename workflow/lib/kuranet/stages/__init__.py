"""The workflow's stages as plain functions from input files to output files."""
