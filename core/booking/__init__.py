"""Booking as clinics do it: templates, and a time for one caller."""
