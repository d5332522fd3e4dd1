"""The public functions, a file for each, and the declarations of their options."""
