"""Result files, tables, and what their columns mean."""
