"""The preview that every import goes through."""
