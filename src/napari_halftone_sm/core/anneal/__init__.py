"""Simulated annealing of one picture. ``engine`` says what a search offers, and ``gray`` holds the usual one."""
