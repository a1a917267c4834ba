"""How a clinic works within its sessions, as its stamps show: a module for each habit.

Each module says what the records show. `learning.py`, one folder up, decides what the model gets.
"""
